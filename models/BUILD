cc_library(
    name = "models",
    visibility = ["//visibility:public"],
    deps = [
        "//models/circuit",
        "//models/life",
        "//models/phold",
        "//models/ping",
        "//models/pucks",
        "//models/stress",
    ],
)

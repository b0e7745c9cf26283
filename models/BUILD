cc_library(
    name = "models",
    visibility = ["//visibility:public"],
    deps = [
        "//models/circuit",
        "//models/phold",
        "//models/ping",
        "//models/queues",
        "//models/stress",
        "//models/traffic",
    ],
)

cc_library(
    name = "models",
    visibility = ["//visibility:public"],
    deps = [
        "//models/battlefield",
        "//models/circuit",
        "//models/health",
        "//models/phold",
        "//models/ping",
        "//models/queues",
        "//models/stress",
        "//models/traffic",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "models",
    visibility = ["//visibility:public"],
    deps = [
        "//models/battlefield",
        "//models/circuit",
        "//models/epidemic",
        "//models/health",
        "//models/life",
        "//models/network",
        "//models/pcs",
        "//models/phold",
        "//models/ping",
        "//models/pucks",
        "//models/queues",
        "//models/shops",
        "//models/stress",
        "//models/traffic",
    ],
)

load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "queues",
    srcs = [
        "network.cc",
        "network.h",
        "queues.cc",
        "row.cc",
        "row.h",
        "servers.h",
        "station.h",
    ],
    visibility = ["//visibility:public"],
    deps = ["//models/toml"],
)

filegroup(
    name = "examples",
    srcs = glob(["*.toml"]),
    visibility = ["//visibility:public"],
)

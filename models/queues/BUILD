load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "queues",
    srcs = [
        "network.cc",
        "queues.cc",
        "row.cc",
        "row.h",
        "servers.h",
        "station.h",
    ],
    hdrs = ["network.h"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = ["//models/common"],
)

filegroup(
    name = "examples",
    srcs = glob(["*.toml"]),
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

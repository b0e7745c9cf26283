load("//tools/bazel:rules.bzl", "rubato_model")

filegroup(
    name = "tutorials",
    srcs = [
        "first-model.md",
        "first-protocol.md",
        "from-simpy.md",
        "your-program.md",
    ],
    visibility = ["//tests:__subpackages__"],
)

rubato_model(
    name = "traders",
    srcs = ["models/traders.cc"],
    visibility = ["//tests:__subpackages__"],
)

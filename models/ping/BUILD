load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "ping",
    srcs = ["ping.cc"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

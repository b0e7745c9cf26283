load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "phold",
    srcs = ["phold.cc"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

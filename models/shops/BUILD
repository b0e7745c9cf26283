load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "shops",
    srcs = ["shops.cc"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

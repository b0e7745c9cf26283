load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "pcs",
    srcs = ["pcs.cc"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

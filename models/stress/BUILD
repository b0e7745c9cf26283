load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "stress",
    srcs = ["stress.cc"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

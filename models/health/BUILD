load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "health",
    srcs = [
        "care.h",
        "health.cc",
        "mapping.cc",
        "mapping.h",
        "tree.h",
    ],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

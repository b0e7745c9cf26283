load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "health",
    srcs = [
        "care.h",
        "health.cc",
        "mapping.cc",
        "mapping.h",
        "tree.h",
    ],
    visibility = ["//visibility:public"],
)

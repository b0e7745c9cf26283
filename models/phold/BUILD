load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "phold",
    srcs = ["phold.cc"],
    visibility = ["//visibility:public"],
)

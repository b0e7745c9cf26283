load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "stress",
    srcs = ["stress.cc"],
    visibility = ["//visibility:public"],
)

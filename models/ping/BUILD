load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "ping",
    srcs = ["ping.cc"],
    visibility = ["//visibility:public"],
)

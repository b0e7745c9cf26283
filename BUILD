load("//tools/bazel:rules.bzl", "rubato_binary")

rubato_binary(
    name = "rubato",
    srcs = ["//tools/command:rubato.cc"],
    visibility = ["//visibility:public"],
    deps = ["//models"],
)

load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "life",
    srcs = [
        "cells.h",
        "life.cc",
        "parts.h",
        "rle.cc",
    ],
    hdrs = ["rle.h"],
    visibility = ["//visibility:public"],
)

load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "life",
    srcs = [
        "cells.h",
        "life.cc",
        "parts.h",
        "rle.cc",
    ],
    hdrs = ["rle.h"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

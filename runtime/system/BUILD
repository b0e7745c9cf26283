load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "system",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//runtime:__subpackages__"],
    deps = [
        "//runtime/model:text",
        "//transport:descriptor",
    ],
)

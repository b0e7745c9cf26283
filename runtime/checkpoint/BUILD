load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

rubato_proto(
    name = "format",
    src = "checkpoint.proto",
)

rubato_library(
    name = "checkpoint",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        ":format",
        "//runtime/model",
        "//runtime/records",
        "//transport:descriptor",
    ],
)

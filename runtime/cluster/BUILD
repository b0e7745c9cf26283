load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "cluster",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/checkpoint",
        "//runtime/kernel",
        "//runtime/model",
        "//runtime/placement",
        "//runtime/records",
        "//runtime/strategy",
        "//runtime/system",
        "//transport:mesh",
        "//transport:thread_network",
        "//transport:virtual_network",
        "@rubato_system//:absl",
    ],
)

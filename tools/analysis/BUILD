load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "analysis",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/run",
        "//runtime/kernel/events",
        "//runtime/model",
        "//transport:mesh",
        "@rubato_system//:absl",
    ],
)

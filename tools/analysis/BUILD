load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "analysis",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/kernel/events",
        "//runtime/model",
        "//runtime/run",
        "//runtime/system",
        "//transport:mesh",
        "@rubato_system//:absl",
    ],
)

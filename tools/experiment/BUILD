load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "experiment",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/errands",
        "//runtime/hosts",
        "//runtime/input",
        "//runtime/records",
        "//runtime/run",
        "@rubato_system//:absl",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "conformance",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/run",
        "//runtime/rubato:toolkit",
        "@rubato_system//:absl",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "drivers",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/checkpoint",
        "//runtime/input",
        "//runtime/kernel/events",
        "//runtime/records",
        "//runtime/system",
        "//runtime/tuning",
        "//transport:mesh",
        "//transport:thread_network",
        "//transport:virtual_network",
        "@rubato_system//:absl",
    ],
)

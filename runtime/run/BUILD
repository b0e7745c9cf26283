load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "run",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/checkpoint",
        "//runtime/drivers",
        "//runtime/input",
        "//runtime/kernel/events",
        "//runtime/kernel/objects",
        "//runtime/model",
        "//runtime/placement",
        "//runtime/records",
        "//runtime/strategy",
        "//runtime/system",
        "//runtime/tuning",
        "@rubato_system//:absl",
    ],
)

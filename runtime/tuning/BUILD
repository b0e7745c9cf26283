load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "tuning",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/codec",
        "//runtime/kernel/events",
        "//runtime/kernel/objects",
        "//runtime/kernel/transfer",
        "//runtime/kernel/worker",
        "//runtime/model",
        "//runtime/placement",
        "//runtime/records",
        "//runtime/strategy",
        "//runtime/system",
        "//transport:endpoint",
        "@rubato_system//:absl",
    ],
)

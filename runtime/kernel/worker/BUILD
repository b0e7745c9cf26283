load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "worker",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/codec",
        "//runtime/gvt",
        "//runtime/kernel/events",
        "//runtime/kernel/governors",
        "//runtime/kernel/objects",
        "//runtime/kernel/queries",
        "//runtime/kernel/shard",
        "//runtime/kernel/transfer",
        "//runtime/model",
        "//runtime/records",
        "//runtime/strategy",
        "//transport:endpoint",
        "@rubato_system//:absl",
    ],
)

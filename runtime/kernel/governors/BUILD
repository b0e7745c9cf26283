load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "governors",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/gvt",
        "//runtime/kernel/events",
        "//runtime/kernel/objects",
        "//runtime/kernel/shard",
        "//runtime/kernel/transfer",
        "//runtime/model",
        "//runtime/records",
        "//runtime/strategy",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

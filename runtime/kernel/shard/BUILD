load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "shard",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/kernel/messages",
        "//runtime/kernel/objects",
        "//runtime/model",
        "//runtime/records",
        "@rubato_system//:absl",
    ],
)

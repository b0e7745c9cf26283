load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "speculation",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/codec",
        "//runtime/kernel/messages",
        "//runtime/kernel/objects",
        "//runtime/kernel/shard",
        "//runtime/model",
        "//runtime/system",
        "//transport:endpoint",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

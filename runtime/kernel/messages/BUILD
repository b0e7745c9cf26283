load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "messages",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/kernel/objects",
        "//runtime/model",
        "//runtime/records",
        "//transport:endpoint",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = ["//runtime:insiders"])

rubato_proto(
    name = "format",
    src = "checkpoint.proto",
)

rubato_library(
    name = "checkpoint",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        ":format",
        "//runtime/base",
        "//runtime/model",
        "//runtime/records",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

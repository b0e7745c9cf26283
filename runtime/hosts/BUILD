load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = ["//runtime:insiders"])

rubato_proto(
    name = "protocol",
    src = "hosts.proto",
)

rubato_library(
    name = "hosts",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        ":protocol",
        "//runtime/base",
        "//runtime/checkpoint",
        "//runtime/codec",
        "//runtime/drivers",
        "//runtime/errands",
        "//runtime/input",
        "//runtime/kernel/events",
        "//runtime/kernel/objects",
        "//runtime/kernel/transfer",
        "//runtime/model",
        "//runtime/records",
        "//runtime/run",
        "//runtime/system",
        "//transport:mesh",
        "//transport:message",
        "@rubato_system//:absl",
        "@rubato_system//:pmix_headers",
        "@rubato_system//:sodium",
    ],
)

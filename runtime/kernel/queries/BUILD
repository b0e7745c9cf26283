load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "queries",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/codec",
        "//runtime/kernel/shard",
        "//runtime/model",
        "//runtime/system",
        "//transport:endpoint",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

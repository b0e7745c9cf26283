load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "transfer",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/codec",
        "//runtime/kernel/events",
        "//runtime/kernel/shard",
        "//runtime/records",
        "//runtime/records:snapshot",
        "//transport:endpoint",
        "//transport:message",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "events",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/kernel/messages",
        "//runtime/kernel/objects",
        "//runtime/kernel/queries",
        "//runtime/kernel/shard",
        "//runtime/kernel/speculation",
        "//runtime/model",
        "//runtime/records",
        "//runtime/strategy",
        "//runtime/system",
        "//transport:endpoint",
        "//transport:host_map",
        "//transport:virtual_network",
    ],
)

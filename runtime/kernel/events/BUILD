load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "events",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/codec",
        "//runtime/kernel/messages",
        "//runtime/kernel/objects",
        "//runtime/kernel/speculation",
        "//runtime/model",
        "//runtime/records",
        "//runtime/records:snapshot",
        "//runtime/strategy",
        "//transport:endpoint",
        "//transport:message",
        "//transport:virtual_network",
    ],
)

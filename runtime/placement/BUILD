load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "placement",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/input",
        "//runtime/kernel/events",
        "//runtime/kernel/objects",
        "//runtime/model",
        "//runtime/random",
        "//runtime/strategy",
        "//runtime/system",
        "//transport:host_map",
        "@rubato_system//:absl",
        "@rubato_system//:metis",
    ],
)

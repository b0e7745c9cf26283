load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "model",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/codec",
        "//runtime/input",
        "//runtime/random",
        "//runtime/system",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "codec",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/input",
        "@rubato_system//:absl",
        "@rubato_system//:protobuf",
    ],
)

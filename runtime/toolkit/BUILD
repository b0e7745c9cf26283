load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "toolkit",
    srcs = glob(["**/*.cc"]),
    hdrs = glob(["**/*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/codec",
        "//runtime/input",
        "//runtime/model",
        "//runtime/random",
        "@rubato_system//:absl",
    ],
)

load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "errands",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        "//runtime/base",
        "//runtime/checkpoint",
        "//runtime/codec",
        "//runtime/drivers",
        "//runtime/records",
        "//runtime/run",
        "//runtime/system",
        "@rubato_system//:absl",
    ],
)

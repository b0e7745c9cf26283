load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "objects",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//runtime/base",
        "//runtime/gvt",
        "//runtime/model",
        "//runtime/system",
        "//transport:message",
        "@rubato_system//:absl",
    ],
)

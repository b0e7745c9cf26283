load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = [
    "//runtime:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

rubato_proto(
    name = "protocol",
    src = "hosts.proto",
)

rubato_library(
    name = "hosts",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        ":protocol",
        "//runtime/checkpoint",
        "//runtime/cluster",
        "//runtime/model",
        "//runtime/records",
        "//runtime/system",
        "//transport:mesh",
        "@rubato_system//:absl",
        "@rubato_system//:pmix_headers",
        "@rubato_system//:sodium",
    ],
)

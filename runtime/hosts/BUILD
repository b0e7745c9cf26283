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

cc_library(
    name = "hosts",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        ":protocol",
        "//runtime/checkpoint",
        "//runtime/cluster",
        "//runtime/model",
        "//runtime/records",
        "//transport:mesh",
        "@system//:absl",
        "@system//:pmix_headers",
        "@system//:sodium",
    ],
)

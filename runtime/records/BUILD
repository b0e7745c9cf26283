load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = ["//runtime:insiders"])

rubato_proto(
    name = "snapshot",
    src = "snapshot.proto",
)

rubato_proto(
    name = "event_log",
    src = "event_log.proto",
)

rubato_proto(
    name = "report",
    src = "report.proto",
)

rubato_library(
    name = "records",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    joined = True,
    deps = [
        ":event_log",
        ":report",
        "//runtime/base",
        "//runtime/codec",
        "//runtime/model",
        "//transport:message",
        "@rubato_system//:absl",
        "@rubato_system//:zlib",
    ],
)

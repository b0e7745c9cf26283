load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = [
    "//runtime:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

cc_library(
    name = "message",
    hdrs = [
        "control.h",
        "ids.h",
        "instant.h",
        "message.h",
    ],
)

cc_library(
    name = "endpoint",
    hdrs = [
        "batch.h",
        "endpoint.h",
    ],
    deps = [":message"],
)

cc_library(
    name = "descriptor",
    hdrs = ["descriptor.h"],
)

cc_library(
    name = "thread_network",
    srcs = ["thread_network.cc"],
    hdrs = [
        "batch_ring.h",
        "thread_network.h",
    ],
    deps = [
        ":descriptor",
        ":endpoint",
    ],
)

cc_library(
    name = "virtual_network",
    srcs = ["virtual_network.cc"],
    hdrs = ["virtual_network.h"],
    deps = [
        ":endpoint",
        "@system//:absl",
    ],
)

rubato_proto(
    name = "wire",
    src = "wire.proto",
)

cc_library(
    name = "mesh",
    srcs = [
        "curve.cc",
        "frame.cc",
        "mesh.cc",
    ],
    hdrs = [
        "curve.h",
        "frame.h",
        "mesh.h",
    ],
    deps = [
        ":thread_network",
        ":wire",
        "@system//:absl",
        "@system//:zeromq",
    ],
)

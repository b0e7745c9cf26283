load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "message",
    hdrs = [
        "control.h",
        "message.h",
        "serialized.h",
    ],
    deps = ["//runtime/base"],
)

rubato_library(
    name = "host_map",
    hdrs = ["host_map.h"],
    deps = ["//runtime/base"],
)

rubato_library(
    name = "endpoint",
    hdrs = [
        "batch.h",
        "endpoint.h",
    ],
    deps = [":message"],
)

rubato_library(
    name = "thread_network",
    srcs = ["thread_network.cc"],
    hdrs = [
        "batch_ring.h",
        "thread_network.h",
    ],
    deps = [":endpoint"],
)

rubato_library(
    name = "dock",
    srcs = ["dock.cc"],
    hdrs = ["dock.h"],
    deps = [
        ":host_map",
        ":thread_network",
    ],
)

rubato_library(
    name = "virtual_network",
    srcs = ["virtual_network.cc"],
    hdrs = ["virtual_network.h"],
    deps = [
        ":dock",
        "@rubato_system//:absl",
    ],
)

rubato_proto(
    name = "wire",
    src = "wire.proto",
)

rubato_library(
    name = "mesh",
    srcs = [
        "curve.cc",
        "frame.cc",
        "mesh.cc",
        "peers.cc",
    ],
    hdrs = [
        "curve.h",
        "frame.h",
        "mesh.h",
        "peers.h",
    ],
    deps = [
        ":dock",
        ":wire",
        "@rubato_system//:absl",
        "@rubato_system//:zeromq",
    ],
)

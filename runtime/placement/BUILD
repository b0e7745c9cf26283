load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "placement",
    srcs = [
        "partition.cc",
        "placement.cc",
        "placement_file.cc",
        "traffic.cc",
    ],
    hdrs = [
        "partition.h",
        "placement.h",
        "placement_file.h",
        "traffic.h",
    ],
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/kernel",
        "//runtime/model",
        "//runtime/strategy",
        "//runtime/system",
        "@rubato_system//:absl",
        "@rubato_system//:metis",
    ],
)

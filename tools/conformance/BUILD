load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "conformance",
    srcs = [
        "actors.h",
        "conformance.cc",
        "reference.cc",
        "reference.h",
        "scenario.cc",
        "scenario.h",
    ],
    hdrs = ["conformance.h"],
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/run",
        "//runtime/rubato:model",
        "@rubato_system//:absl",
    ],
)

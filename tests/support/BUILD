load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "support",
    testonly = True,
    srcs = ["run.cc"],
    hdrs = ["run.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//runtime/run",
        "//runtime/rubato:run",
        "//sync",
        "@rubato_system//:gtest",
    ],
)

rubato_library(
    name = "process",
    testonly = True,
    srcs = ["process.cc"],
    hdrs = ["process.h"],
    data = ["//:rubato"],
    visibility = ["//tests:__subpackages__"],
    deps = [":support"],
)

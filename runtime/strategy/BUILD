load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "strategy",
    srcs = ["topology.cc"],
    hdrs = [
        "strategy.h",
        "topology.h",
        "worker.h",
    ],
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/model:text",
        "//runtime/model:time_scale",
        "//transport:message",
    ],
)

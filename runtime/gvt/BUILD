load("//tools/bazel:library.bzl", "rubato_library")

rubato_library(
    name = "gvt",
    srcs = ["gvt_tree.cc"],
    hdrs = [
        "gvt_tree.h",
        "signals.h",
    ],
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//runtime/strategy",
        "//transport:message",
    ],
)

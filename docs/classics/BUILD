load("//tools/bazel:rules.bzl", "rubato_binary")

package(default_visibility = ["//tests:__subpackages__"])

rubato_binary(
    name = "classics",
    srcs = glob(["*.cc"]) + ["//tools/command:rubato.cc"],
)

filegroup(
    name = "sources",
    srcs = glob(["*.cc"]),
)

load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "traffic",
    srcs = [
        "process.h",
        "profile.cc",
        "traffic.cc",
    ],
    hdrs = ["profile.h"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = ["//models/common"],
)

filegroup(
    name = "profiles",
    srcs = glob(["*.toml"]),
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "traffic",
    srcs = [
        "process.h",
        "profile.cc",
        "profile.h",
        "traffic.cc",
    ],
    visibility = ["//visibility:public"],
    deps = ["//models/toml"],
)

filegroup(
    name = "profiles",
    srcs = glob(["*.toml"]),
    visibility = ["//visibility:public"],
)

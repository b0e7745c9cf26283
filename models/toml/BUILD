load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "toml",
    srcs = [
        "distribution.cc",
        "routes.cc",
        "value.cc",
    ],
    hdrs = [
        "distribution.h",
        "routes.h",
        "value.h",
    ],
    visibility = ["//visibility:public"],
    deps = ["@system//:toml"],
)

load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "value",
    srcs = ["value.cc"],
    hdrs = ["value.h"],
    visibility = ["//tools:__subpackages__"],
    deps = ["@rubato_system//:toml"],
)

rubato_model(
    name = "toml",
    srcs = [
        "distribution.cc",
        "routes.cc",
    ],
    hdrs = [
        "distribution.h",
        "routes.h",
    ],
    visibility = [
        "//models:__subpackages__",
        "//tests:__subpackages__",
    ],
    deps = [":value"],
)

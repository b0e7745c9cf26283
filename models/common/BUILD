load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "toml_value",
    srcs = ["toml_value.cc"],
    hdrs = ["toml_value.h"],
    visibility = ["//tools:__subpackages__"],
    deps = ["@rubato_system//:toml"],
)

rubato_model(
    name = "common",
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
    deps = [":toml_value"],
)

rubato_model(
    name = "words",
    srcs = ["words.cc"],
    hdrs = ["words.h"],
    visibility = ["//models:__subpackages__"],
)

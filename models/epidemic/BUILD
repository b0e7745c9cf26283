load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "epidemic",
    srcs = [
        "contacts.cc",
        "epidemic.cc",
    ],
    hdrs = ["contacts.h"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
    deps = ["//models/common:words"],
)

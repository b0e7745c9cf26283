load("//tools/bazel:library.bzl", "rubato_library")

exports_files(["rubato.cc"])

rubato_library(
    name = "config",
    srcs = ["config.cc"],
    hdrs = ["config.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//models/common:toml_value",
        "//runtime/records",
        "@rubato_system//:absl",
        "@rubato_system//:sodium",
    ],
)

rubato_library(
    name = "main_header",
    hdrs = ["main.h"],
    include_prefix = "rubato",
    strip_include_prefix = "/tools/command",
)

# The command line with every protocol, and no model.
rubato_library(
    name = "command",
    srcs = glob(
        [
            "*.cc",
            "*.h",
        ],
        exclude = [
            "config.*",
            "rubato.cc",
        ],
    ),
    joined = True,
    visibility = ["//tools:__pkg__"],
    deps = [
        ":config",
        ":main_header",
        "//runtime/hosts",
        "//runtime/placement",
        "//runtime/rubato:version",
        "//runtime/run",
        "//sync",
        "//tools/analysis",
        "//tools/conformance",
        "//tools/experiment",
        "//tools/report",
    ],
    alwayslink = True,
)

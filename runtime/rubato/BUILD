load("//tools/bazel:library.bzl", "rubato_library")

# The public headers, included as "rubato/NAME.h".
package(default_visibility = ["//visibility:public"])

rubato_library(
    name = "model",
    hdrs = ["model.h"],
    strip_include_prefix = "/runtime",
    deps = ["//runtime/model"],
)

rubato_library(
    name = "toolkit",
    hdrs = ["toolkit.h"],
    strip_include_prefix = "/runtime",
    deps = [
        ":model",
        "//runtime/toolkit",
    ],
)

rubato_library(
    name = "strategy",
    hdrs = ["strategy.h"],
    strip_include_prefix = "/runtime",
    deps = ["//runtime/strategy"],
)

rubato_library(
    name = "version",
    hdrs = ["version.h"],
    strip_include_prefix = "/runtime",
)

rubato_library(
    name = "run",
    srcs = ["run.cc"],
    hdrs = ["run.h"],
    strip_include_prefix = "/runtime",
    deps = [
        ":model",
        "//runtime/run",
        "//runtime/records",
        "@rubato_system//:absl",
    ],
)

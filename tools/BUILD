load("//tools/bazel:library.bzl", "rubato_library")

# All that a user's program links, but the shipped models.
rubato_library(
    name = "framework",
    visibility = ["//visibility:public"],
    deps = [
        "//runtime/rubato:model",
        "//runtime/rubato:run",
        "//runtime/rubato:strategy",
        "//runtime/rubato:toolkit",
        "//runtime/rubato:version",
        "//tools/command",
    ],
)

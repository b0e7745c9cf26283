load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "battlefield",
    srcs = [
        "army.h",
        "battlefield.cc",
        "radar.h",
        "roads.cc",
        "roads.h",
        "scenario.h",
        "unit.h",
    ],
    visibility = ["//visibility:public"],
)

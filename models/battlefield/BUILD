load("//tools/bazel:rules.bzl", "rubato_model")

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
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

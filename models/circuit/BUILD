load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "circuit",
    srcs = [
        "circuit.cc",
        "netlist.cc",
        "parts.h",
        "vcd.h",
    ],
    hdrs = ["netlist.h"],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

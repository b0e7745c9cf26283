load("//tools/bazel:plugin.bzl", "rubato_model")

rubato_model(
    name = "circuit",
    srcs = [
        "circuit.cc",
        "netlist.cc",
        "netlist.h",
        "parts.h",
        "vcd.h",
    ],
    visibility = ["//visibility:public"],
)

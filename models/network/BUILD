load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:rules.bzl", "rubato_model")

rubato_library(
    name = "congestion_header",
    hdrs = ["congestion.h"],
    include_prefix = "rubato",
    strip_include_prefix = "/models/network",
    deps = ["//runtime/rubato:model"],
)

# What is settled before the run: the topology, the flows and their routes.
rubato_model(
    name = "scenario",
    srcs = [
        "counted_lines.cc",
        "fabric.cc",
        "flows.cc",
        "graphml.cc",
        "patterns.cc",
        "routes.cc",
        "scenario.cc",
        "shapes.cc",
        "topology.cc",
        "units.cc",
    ],
    hdrs = [
        "counted_lines.h",
        "fabric.h",
        "flows.h",
        "packet.h",
        "patterns.h",
        "routes.h",
        "scenario.h",
        "topology.h",
        "units.h",
    ],
    joined = True,
    visibility = ["//tests:__subpackages__"],
    deps = [
        ":congestion_header",
        "//models/common:words",
        "@rubato_system//:expat",
    ],
)

rubato_model(
    name = "network",
    srcs = [
        "controls.cc",
        "network.cc",
        "nodes.cc",
        "nodes.h",
        "tcp.cc",
    ],
    hdrs = [
        "ports.h",
        "tcp.h",
    ],
    joined = True,
    visibility = ["//visibility:public"],
    deps = [
        ":congestion_header",
        ":scenario",
    ],
)

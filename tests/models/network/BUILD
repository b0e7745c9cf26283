load("//tests:test.bzl", "rubato_test")
load("//tools/bazel:rules.bzl", "rubato_binary", "rubato_model")

rubato_model(
    name = "ns3_twin",
    testonly = True,
    srcs = ["ns3_twin.cc"],
    linkopts = [
        "-lns3-core",
        "-lns3-internet",
        "-lns3-network",
        "-lns3-point-to-point",
    ],
    deps = ["//models/network"],
)

# For tools/checks/ns3.py.
rubato_binary(
    name = "with_ns3",
    testonly = True,
    srcs = ["//tools/command:rubato.cc"],
    deps = [":ns3_twin"],
)

cc_library(
    name = "flow_table",
    testonly = True,
    hdrs = ["flow_table.h"],
    deps = [
        "//models/network",
        "//tests/support",
    ],
)

[
    rubato_test(
        name = name + "_test",
        deps = [":flow_table"] + deps,
    )
    for name, deps in {
        "input": [],
        "network": [],
        "ns3": [":ns3_twin"],
    }.items()
]

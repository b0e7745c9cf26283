load("//tests:test.bzl", "rubato_test")
load("//tools/bazel:library.bzl", "COPTS", "rubato_library")

rubato_library(
    name = "targets",
    testonly = True,
    srcs = [
        "binary_targets.cc",
        "text_targets.cc",
    ],
    hdrs = ["target.h"],
    copts = ["-O0"],
    deps = [
        "//models/circuit",
        "//models/life",
        "//models/queues",
        "//models/traffic",
        "//runtime/hosts",
        "//sync",
        "//tools/command:config",
        "//tools/experiment",
    ],
    alwayslink = True,
)

rubato_test(
    name = "replay_test",
    data = glob(["findings/*"]) + [
        "//models/queues:examples",
        "//models/traffic:profiles",
    ],
    deps = [":targets"],
)

# tools/checks/fuzz builds it.
cc_binary(
    name = "fuzzer",
    testonly = True,
    srcs = ["fuzzer.cc"],
    copts = COPTS,
    linkopts = ["-fsanitize=fuzzer"],
    tags = ["manual"],
    deps = [":targets"],
)

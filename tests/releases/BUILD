load("//tests:test.bzl", "rubato_test")
load("//tools/bazel:rules.bzl", "rubato_binary")

filegroup(
    name = "files",
    srcs = glob(["1.0/files/**"]),
    visibility = ["//tests:__subpackages__"],
)

rubato_binary(
    name = "api",
    srcs = glob(["1.0/api/*.cc"]),
    # It needs no speed.
    copts = ["-O0"],
)

rubato_test(
    name = "release_1_0_test",
    data = glob(["1.0/**"]) + [
        ":api",
        "//tests/releases/1.0/example:mine",
        "//tests/releases/1.0/example:seeds",
        "//tests/releases/1.0/example:sources",
    ],
    deps = ["//tests/support:process"],
)

rubato_test(
    name = "release_1_1_test",
    data = glob(["1.1/**"]),
    deps = ["//tests/support:process"],
)

"""One line for each test."""

load("//tools/bazel:library.bzl", "COPTS")

def rubato_test(name, deps = [], **attributes):
    """A cc_test of NAME.cc. Its own code needs no speed, and compiles twice as fast unoptimized."""
    native.cc_test(
        name = name,
        srcs = [name + ".cc"],
        copts = COPTS + ["-O0"],
        deps = deps + ["@rubato_system//:gtest"],
        **attributes
    )

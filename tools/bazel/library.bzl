"""How all code compiles. A workspace that depends on Rubato does not read its .bazelrc."""

COPTS = [
    "-std=c++20",
    # A fused multiply-add rounds differently, and only some machines have one.
    "-ffp-contract=off",
    # Bazel's hardening would guard every stack frame and memcpy of the event loop.
    "-fno-stack-protector",
    "-U_FORTIFY_SOURCE",
] + select({
    # Bazel's default mode does not optimize, and nobody wants a simulator like that.
    str(Label("//tools/bazel:fastbuild")): ["-O2"],
    "//conditions:default": [],
})

def rubato_library(name, copts = [], **attributes):
    native.cc_library(name = name, copts = COPTS + copts, **attributes)

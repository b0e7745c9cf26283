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

def rubato_library(name, srcs = [], copts = [], joined = False, **attributes):
    """A cc_library with those options.

    Most of a small file's build goes to reading headers. So a `joined` library compiles its files
    as one, NAME.joined.cc, and their private names must differ. Code that runs for each event is
    not joined, since the size of a file changes what the compiler inlines.
    """
    if joined:
        native.genrule(
            name = name + "_joined",
            srcs = [file for file in srcs if file.endswith(".cc")],
            outs = [name + ".joined.cc"],
            cmd = """for file in $(SRCS); do echo "#line 1 \\"$$file\\"" && cat "$$file"; done >$@""",
        )
        srcs = [file for file in srcs if not file.endswith(".cc")] + [name + ".joined.cc"]
    native.cc_library(name = name, srcs = srcs, copts = COPTS + copts, **attributes)

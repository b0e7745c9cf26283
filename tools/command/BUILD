exports_files(["rubato.cc"])

cc_library(
    name = "terminal",
    srcs = ["terminal.cc"],
    hdrs = ["terminal.h"],
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/cluster",
        "//runtime/records",
    ],
)

cc_library(
    name = "main_header",
    hdrs = ["main.h"],
    include_prefix = "rubato",
    strip_include_prefix = "/tools/command",
)

# The command line with every protocol, and no model.
cc_library(
    name = "command",
    srcs = glob(
        [
            "*.cc",
            "*.h",
        ],
        exclude = [
            "rubato.cc",
            "terminal.*",
        ],
    ),
    visibility = ["//visibility:public"],
    deps = [
        ":main_header",
        ":terminal",
        "//runtime/cluster",
        "//runtime/hosts",
        "//sync",
        "//tools/analysis",
        "//tools/conformance",
        "//tools/report",
    ],
    alwayslink = True,
)

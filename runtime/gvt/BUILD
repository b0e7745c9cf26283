cc_library(
    name = "gvt",
    srcs = ["gvt_tree.cc"],
    hdrs = ["gvt_tree.h"],
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
    ],
    deps = [
        "//runtime/strategy",
        "//transport:message",
    ],
)

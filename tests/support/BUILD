cc_library(
    name = "support",
    testonly = True,
    srcs = ["run.cc"],
    hdrs = ["run.h"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        "//runtime/cluster",
        "//runtime/rubato:model",
        "//sync",
        "@system//:gtest",
    ],
)

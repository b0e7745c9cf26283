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

cc_library(
    name = "process",
    testonly = True,
    srcs = ["process.cc"],
    hdrs = ["process.h"],
    data = ["//:rubato"],
    visibility = ["//tests:__subpackages__"],
    deps = [":support"],
)

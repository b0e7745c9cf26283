cc_library(
    name = "placement",
    srcs = [
        "partition.cc",
        "placement.cc",
        "placement_file.cc",
        "traffic.cc",
    ],
    hdrs = [
        "partition.h",
        "placement.h",
        "placement_file.h",
        "traffic.h",
    ],
    visibility = [
        "//runtime:__subpackages__",
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/kernel",
        "//runtime/model",
        "//runtime/strategy",
        "@system//:absl",
        "@system//:metis",
    ],
)

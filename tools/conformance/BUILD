cc_library(
    name = "conformance",
    srcs = [
        "actors.h",
        "conformance.cc",
        "reference.cc",
        "reference.h",
        "scenario.cc",
        "scenario.h",
    ],
    hdrs = ["conformance.h"],
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/cluster",
        "//runtime/rubato:model",
        "@system//:absl",
    ],
)

load("//tools/bazel:rules.bzl", "rubato_model")

rubato_model(
    name = "pucks",
    srcs = [
        "pucks.cc",
        "sector.cc",
        "table.cc",
    ],
    hdrs = [
        "motion.h",
        "sector.h",
        "table.h",
    ],
    visibility = [
        "//models:__pkg__",
        "//tests:__subpackages__",
    ],
)

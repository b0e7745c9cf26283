load("//tools/bazel:plugin.bzl", "rubato_model")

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
    visibility = ["//visibility:public"],
)

load(":archive.bzl", "archive")

archive(
    name = "rubato",
    deps = ["//tools:framework"],
)

archive(
    name = "rubato-models",
    without = ["//tools:framework"],
    deps = ["//models"],
)

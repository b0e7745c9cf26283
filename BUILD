cc_binary(
    name = "rubato",
    srcs = ["//tools/command:rubato.cc"],
    visibility = ["//visibility:public"],
    deps = [
        "//models",
        "//tools/command",
    ],
)

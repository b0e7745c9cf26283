load("@rubato//tools/bazel:rules.bzl", "rubato_binary", "rubato_model", "rubato_protocol")

package(default_visibility = ["//visibility:public"])

rubato_model(
    name = "rumour",
    srcs = ["rumour.cc"],
)

rubato_protocol(
    name = "convoy",
    srcs = ["convoy.cc"],
)

rubato_binary(
    name = "mine",
    srcs = ["main.cc"],
    deps = [
        ":convoy",
        ":rumour",
        "@rubato//models",
    ],
)

rubato_binary(
    name = "seeds",
    srcs = ["seeds.cc"],
    deps = [":rumour"],
)

filegroup(
    name = "sources",
    srcs = glob(["*.cc"]),
)

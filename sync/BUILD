load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:rules.bzl", "rubato_protocol")

package(default_visibility = [
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

rubato_library(
    name = "sync",
    deps = [
        ":barrier",
        ":bounded_lag",
        ":breathing_buckets",
        ":breathing_warp",
        ":deadlock",
        ":hybrid",
        ":null_message",
        ":sequential",
        ":time_warp",
        ":window",
        ":wolf",
    ],
)

rubato_protocol(
    name = "adaptive_window",
    hdrs = [
        "adaptive_window.h",
        "waste_meter.h",
        "window_width.h",
    ],
    visibility = ["//tests:__subpackages__"],
    deps = [":frame_cover"],
)

rubato_protocol(
    name = "cancellation_choice",
    hdrs = ["cancellation_choice.h"],
)

rubato_protocol(
    name = "copy_budget",
    hdrs = ["copy_budget.h"],
    deps = [":adaptive_window"],
)

rubato_protocol(
    name = "channel_clocks",
    hdrs = ["channel_clocks.h"],
    visibility = ["//tests:__subpackages__"],
)

rubato_protocol(
    name = "frame_cover",
    hdrs = ["frame_cover.h"],
)

rubato_protocol(
    name = "host_relay",
    hdrs = ["host_relay.h"],
)

rubato_protocol(
    name = "barrier",
    srcs = ["barrier.cc"],
)

rubato_protocol(
    name = "bounded_lag",
    srcs = ["bounded_lag.cc"],
)

rubato_protocol(
    name = "breathing_buckets",
    srcs = ["breathing_buckets.cc"],
)

rubato_protocol(
    name = "breathing_warp",
    srcs = ["breathing_warp.cc"],
)

rubato_protocol(
    name = "deadlock",
    srcs = ["deadlock.cc"],
    deps = [":channel_clocks"],
)

rubato_protocol(
    name = "hybrid",
    srcs = ["hybrid.cc"],
    deps = [
        ":adaptive_window",
        ":cancellation_choice",
        ":channel_clocks",
        ":copy_budget",
    ],
)

rubato_protocol(
    name = "null_message",
    srcs = ["null_message.cc"],
    deps = [
        ":channel_clocks",
        ":host_relay",
    ],
)

rubato_protocol(
    name = "sequential",
    srcs = ["sequential.cc"],
)

rubato_protocol(
    name = "time_warp",
    srcs = ["time_warp.cc"],
    deps = [":frame_cover"],
)

rubato_protocol(
    name = "window",
    srcs = ["window.cc"],
    deps = [":adaptive_window"],
)

rubato_protocol(
    name = "wolf",
    srcs = ["wolf.cc"],
)

load("//tools/bazel:library.bzl", "rubato_library")
load("//tools/bazel:proto.bzl", "rubato_proto")

package(default_visibility = [
    "//runtime:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

rubato_proto(
    name = "snapshot",
    src = "snapshot.proto",
)

rubato_proto(
    name = "event_log",
    src = "event_log.proto",
)

rubato_proto(
    name = "report",
    src = "report.proto",
)

rubato_library(
    name = "records",
    srcs = [
        "collector.cc",
        "ledger.cc",
        "log_reader.cc",
        "log_writer.cc",
        "output_file.cc",
        "record_file.cc",
        "statistics.cc",
        "tally.cc",
        "totals.cc",
    ],
    hdrs = [
        "collector.h",
        "counters.h",
        "cut.h",
        "ledger.h",
        "log_reader.h",
        "log_writer.h",
        "output_file.h",
        "record_file.h",
        "run_result.h",
        "statistics.h",
        "tally.h",
        "totals.h",
        "trace.h",
    ],
    deps = [
        ":event_log",
        ":report",
        "//runtime/model",
        "//transport:descriptor",
        "//transport:message",
        "@rubato_system//:absl",
        "@rubato_system//:zlib",
    ],
)

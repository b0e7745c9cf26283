load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = [
    "//runtime:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

rubato_library(
    name = "pending_set",
    srcs = [
        "message_sort.cc",
        "pending_set.cc",
    ],
    hdrs = [
        "large_buffer.h",
        "message_list.h",
        "message_sort.h",
        "pending_set.h",
    ],
    deps = [
        "//runtime/model",
        "//transport:message",
    ],
)

rubato_library(
    name = "objects",
    srcs = [
        "created_object.cc",
        "directory.cc",
        "event_context.cc",
        "object_table.cc",
    ],
    hdrs = [
        "created_object.h",
        "directory.h",
        "event_context.h",
        "object.h",
        "object_table.h",
        "settings.h",
    ],
    deps = [
        ":pending_set",
        "//runtime/model",
        "@rubato_system//:absl",
    ],
)

rubato_library(
    name = "executor",
    srcs = [
        "executor.cc",
        "history.cc",
        "lazy_cancellation.cc",
        "migration.cc",
        "outbox.cc",
        "rollback.cc",
        "snapshot.cc",
        "state_saver.cc",
    ],
    hdrs = [
        "digest.h",
        "executor.h",
        "history.h",
        "lazy_cancellation.h",
        "locator.h",
        "outbox.h",
        "probe.h",
        "router.h",
        "state_saver.h",
    ],
    deps = [
        ":objects",
        ":pending_set",
        "//runtime/gvt",
        "//runtime/records",
        "//runtime/records:snapshot",
        "//transport:endpoint",
        "@rubato_system//:absl",
    ],
)

rubato_library(
    name = "kernel",
    srcs = [
        "balancer.cc",
        "cutter.cc",
        "memory_cap.cc",
        "tracer.cc",
        "worker_machine.cc",
    ],
    hdrs = [
        "balancer.h",
        "batch_budget.h",
        "chase_guard.h",
        "cutter.h",
        "memory_cap.h",
        "logger.h",
        "plan.h",
        "rehearsal.h",
        "tracer.h",
        "worker_machine.h",
    ],
    deps = [
        ":executor",
        "//runtime/gvt",
        "//runtime/records",
        "//runtime/strategy",
        "//transport:virtual_network",
        "@rubato_system//:absl",
    ],
)

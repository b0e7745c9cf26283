load("//tests:test.bzl", "rubato_test")
load("//tools/bazel:rules.bzl", "rubato_binary")

rubato_test(
    name = "codec_test",
    deps = ["//runtime/codec"],
)

rubato_test(
    name = "cow_test",
    deps = ["//runtime/model"],
)

rubato_test(
    name = "faults_test",
    deps = ["//tests/support"],
)

rubato_test(
    name = "lead_test",
    deps = [
        "//runtime/rubato:strategy",
        "//tests/support",
    ],
)

rubato_test(
    name = "input_test",
    deps = ["//runtime/input"],
)

rubato_test(
    name = "optimizations_test",
    deps = [
        "//models/health",
        "//models/phold",
        "//models/stress",
        "//tests/support",
    ],
)

rubato_test(
    name = "pending_set_test",
    deps = ["//runtime/kernel/messages"],
)

rubato_test(
    name = "placement_test",
    deps = [
        "//runtime/placement",
        "//runtime/run",
        "//tests/support",
    ],
)

rubato_test(
    name = "portable_math_test",
    deps = ["//runtime/model"],
)

rubato_test(
    name = "promises_test",
    deps = [
        "//runtime/strategy",
        "//tests/support",
    ],
)

rubato_test(
    name = "queries_test",
    deps = [
        "//docs:traders",
        "//runtime/strategy",
        "//tests/support",
    ],
)

rubato_test(
    name = "random_test",
    deps = ["//runtime/random"],
)

rubato_test(
    name = "run_test",
    deps = [
        "//runtime/rubato:run",
        "//sync",
    ],
)

rubato_test(
    name = "semantics_test",
    deps = [
        "//runtime/strategy",
        "//tests/support",
    ],
)

rubato_test(
    name = "states_test",
    deps = ["//tests/support"],
)

rubato_test(
    name = "stored_test",
    deps = ["//runtime/codec"],
)

rubato_test(
    name = "tally_test",
    deps = [
        "//runtime/records",
        "//runtime/records:report",
    ],
)

rubato_test(
    name = "checkpoint_test",
    deps = ["//tests/support:process"],
)

rubato_binary(
    name = "other_program",
    srcs = ["other_program.cc"],
)

rubato_test(
    name = "hosts_test",
    data = [":other_program"],
    deps = [
        "//models/phold",
        "//runtime/hosts",
        "//runtime/hosts:protocol",
        "//tests/support:process",
    ],
)

rubato_test(
    name = "cgroup_test",
    deps = ["//runtime/system"],
)

rubato_test(
    name = "divider_test",
    deps = ["//runtime/placement"],
)

rubato_test(
    name = "tuning_test",
    deps = [
        "//models",
        "//tests/support",
    ],
)

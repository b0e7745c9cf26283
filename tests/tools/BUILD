load("//tests:test.bzl", "rubato_test")
load("//tools/bazel:rules.bzl", "rubato_binary")

[
    rubato_test(
        name = name + "_test",
        data = ["//tests/releases:files"],
        deps = ["//tests/support:process"],
    )
    for name in [
        "advise",
        "branches",
        "command",
        "config",
        "limits",
        "log",
    ]
]

rubato_binary(
    name = "users_program",
    srcs = [
        "failing_calls.cc",
        "users_program.cc",
    ],
    deps = [
        "//models/phold",
        "//models/ping",
    ],
)

rubato_test(
    name = "outputs_test",
    data = [":users_program"],
    deps = [
        "//runtime/checkpoint",
        "//tests/support:process",
    ],
)

rubato_test(
    name = "users_names_test",
    data = [":users_program"],
    deps = [
        "//runtime/strategy",
        "//tests/support:process",
    ],
)

rubato_test(
    name = "sweep_test",
    deps = [
        "//tests/support:process",
        "//tools/experiment",
    ],
)

rubato_test(
    name = "replications_test",
    deps = [
        "//tests/support:process",
        "//tools/experiment",
    ],
)

rubato_test(
    name = "saved_files_test",
    data = [
        "//models/queues:examples",
        "//models/traffic:profiles",
    ],
    deps = ["//tests/support:process"],
)

rubato_test(
    name = "tutorials_test",
    data = [
        "//docs:tutorials",
        "//docs/example:mine",
        "//docs/example:seeds",
        "//docs/example:sources",
    ],
    deps = ["//tests/support:process"],
)

rubato_test(
    name = "verifier_test",
    deps = [
        "//models/phold",
        "//models/ping",
        "//tests/support:process",
        "//tools/analysis",
    ],
)

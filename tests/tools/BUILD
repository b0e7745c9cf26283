load("//tests:test.bzl", "rubato_test")

[
    rubato_test(
        name = name + "_test",
        data = glob(["golden/*"]),
        deps = ["//tests/support:process"],
    )
    for name in [
        "advise",
        "command",
        "config",
        "limits",
        "log",
    ]
]

rubato_test(
    name = "sweep_test",
    deps = [
        "//tests/support:process",
        "//tools/analysis",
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

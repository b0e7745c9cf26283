load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "command_test",
    data = glob(["golden/*"]),
    deps = ["//tests/support:process"],
)

rubato_test(
    name = "laboratory_test",
    data = glob(["golden/*"]),
    deps = [
        "//tests/support:process",
        "//tools/analysis",
    ],
)

rubato_test(
    name = "verifier_test",
    deps = [
        "//models/phold",
        "//models/ping",
        "//tests/support",
        "//tools/analysis",
    ],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "circuit_test",
    deps = [
        "//models/circuit",
        "//tests/support",
    ],
)

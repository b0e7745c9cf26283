load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "phold_test",
    deps = [
        "//models/phold",
        "//tests/support",
    ],
)

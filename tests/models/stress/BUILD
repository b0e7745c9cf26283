load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "stress_test",
    deps = [
        "//models/stress",
        "//tests/support",
    ],
)

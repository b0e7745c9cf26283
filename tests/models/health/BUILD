load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "health_test",
    deps = [
        "//models/health",
        "//tests/support",
    ],
)

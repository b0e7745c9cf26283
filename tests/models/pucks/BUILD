load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "pucks_test",
    deps = [
        "//models/pucks",
        "//tests/support",
    ],
)

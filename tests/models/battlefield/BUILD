load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "battlefield_test",
    deps = [
        "//models/battlefield",
        "//tests/support",
    ],
)

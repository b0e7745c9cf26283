load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "epidemic_test",
    deps = [
        "//models/epidemic",
        "//tests/support",
    ],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "life_test",
    deps = [
        "//models/life",
        "//tests/support",
    ],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "shops_test",
    deps = [
        "//models/shops",
        "//tests/support",
    ],
)

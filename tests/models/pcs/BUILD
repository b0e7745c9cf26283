load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "pcs_test",
    deps = [
        "//models/pcs",
        "//tests/support",
    ],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "toml_test",
    deps = [
        "//models/common",
        "//tests/support",
    ],
)

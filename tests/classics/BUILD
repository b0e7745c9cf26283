load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "classics_test",
    data = glob(["*.py"]) + [
        "//docs:tutorials",
        "//docs/classics",
        "//docs/classics:sources",
    ],
    deps = ["//tests/support:process"],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "protocols_test",
    deps = [
        "//models/health",
        "//models/life",
        "//models/phold",
        "//models/pucks",
        "//tests/support",
    ],
)

rubato_test(
    name = "literature_test",
    deps = [
        "//models/phold",
        "//tests/support",
    ],
)

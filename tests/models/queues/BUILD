load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "queues_test",
    data = ["//models/queues:examples"],
    deps = [
        "//models/queues",
        "//tests/support",
    ],
)

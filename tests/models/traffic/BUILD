load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "traffic_test",
    data = ["//models/traffic:profiles"],
    deps = [
        "//models/traffic",
        "//tests/support",
    ],
)

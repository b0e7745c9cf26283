load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "codec_test",
    deps = ["//runtime/model:codec"],
)

rubato_test(
    name = "cow_test",
    deps = ["//runtime/model"],
)

rubato_test(
    name = "input_test",
    deps = ["//runtime/model:text"],
)

rubato_test(
    name = "optimizations_test",
    deps = [
        "//models/phold",
        "//tests/support",
    ],
)

rubato_test(
    name = "pending_set_test",
    deps = ["//runtime/kernel:pending_set"],
)

rubato_test(
    name = "placement_test",
    deps = [
        "//runtime/placement",
        "//tests/support",
    ],
)

rubato_test(
    name = "portable_math_test",
    deps = ["//runtime/model"],
)

rubato_test(
    name = "random_test",
    deps = ["//runtime/model:random"],
)

rubato_test(
    name = "semantics_test",
    deps = [
        "//runtime/strategy",
        "//tests/support",
    ],
)

rubato_test(
    name = "tally_test",
    deps = [
        "//runtime/records",
        "//runtime/records:report",
    ],
)

load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "conformance_test",
    deps = [
        "//runtime/rubato:strategy",
        "//sync",
        "//tools/conformance",
    ],
)

rubato_test(
    name = "faulty_protocols_test",
    deps = [
        "//runtime/rubato:strategy",
        "//sync",
        "//tools/conformance",
    ],
)

rubato_test(
    name = "processes_test",
    deps = [
        "//runtime/rubato:strategy",
        "//sync",
        "//tools/conformance",
    ],
)

rubato_test(
    name = "threads_test",
    deps = [
        "//runtime/rubato:strategy",
        "//sync",
        "//tools/conformance",
    ],
)

load("//tests:test.bzl", "rubato_test")

[
    rubato_test(
        name = name + "_test",
        deps = [
            "//runtime/rubato:strategy",
            "//sync",
            "//tools/conformance",
        ],
    )
    for name in [
        "conformance",
        "faulty_protocols",
        "own_barrier",
        "processes",
        "threads",
        "wild_protocol",
    ]
]

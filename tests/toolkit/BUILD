load("//tests:test.bzl", "rubato_test")

[rubato_test(
    name = name,
    deps = [
        "//runtime/rubato:toolkit",
        "//tests/support",
    ],
) for name in [
    "process_test",
    "tables_test",
    "timer_test",
]]

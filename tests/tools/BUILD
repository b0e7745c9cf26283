load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "command_test",
    data = glob(["golden/*"]),
    deps = ["//tests/support:process"],
)

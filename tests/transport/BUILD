load("//tests:test.bzl", "rubato_test")

rubato_test(
    name = "mesh_test",
    deps = ["//transport:mesh"],
)

rubato_test(
    name = "thread_network_test",
    deps = ["//transport:thread_network"],
)

rubato_test(
    name = "virtual_network_test",
    deps = ["//transport:virtual_network"],
)

filegroup(
    name = "tutorials",
    srcs = [
        "first-model.md",
        "first-protocol.md",
        "from-simpy.md",
        "your-program.md",
    ],
    visibility = ["//tests:__subpackages__"],
)

# Who may use what lies behind the public headers. Models and protocols may not.
package_group(
    name = "insiders",
    packages = [
        "//runtime/...",
        "//tests/...",
        "//tools/...",
        "//transport/...",
    ],
)

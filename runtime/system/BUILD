load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = ["//runtime:insiders"])

rubato_library(
    name = "system",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    linkopts = ["-Wl,--wrap=__assert_fail,--wrap=__cxa_guard_abort,--wrap=__cxa_guard_acquire,--wrap=__cxa_guard_release"],
    deps = [
        "//runtime/base",
        "@rubato_system//:absl",
    ],
    # The linker options redirect calls to its functions, whether or not anything else needs them.
    alwayslink = True,
)

workspace(name = "rubato")

load("//tools/bazel:dependencies.bzl", "rubato_dependencies")

rubato_dependencies()

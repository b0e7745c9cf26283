load("//tools/bazel:library.bzl", "rubato_library")

genrule(
    name = "page_code",
    srcs = [
        "page.html",
        "page.js",
        "@rubato_system//:chart.js",
    ],
    outs = ["page.cc"],
    cmd = """
embed() { printf 'extern const char %s[] = R"text(' $$1; cat $$2; echo ')text";'; }
{
  echo 'namespace rubato::internal {'
  embed kPage $(location page.html)
  embed kPageScript $(location page.js)
  embed kChartLibrary $(location @rubato_system//:chart.js)
  echo '}'
} >$@""",
)

rubato_library(
    name = "report",
    srcs = [
        "page.cc",
        "report.cc",
    ],
    hdrs = ["report.h"],
    visibility = [
        "//tests:__subpackages__",
        "//tools:__subpackages__",
    ],
    deps = [
        "//runtime/records",
        "@rubato_system//:absl",
    ],
)

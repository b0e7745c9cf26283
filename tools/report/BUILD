genrule(
    name = "page_code",
    srcs = [
        "page.html",
        "page.js",
        "@system//:chart.js",
    ],
    outs = ["page.cc"],
    cmd = """
embed() { printf 'extern const char %s[] = R"text(' $$1; cat $$2; echo ')text";'; }
{
  echo 'namespace rubato::internal {'
  embed kPage $(location page.html)
  embed kPageScript $(location page.js)
  embed kChartLibrary $(location @system//:chart.js)
  echo '}'
} >$@""",
)

cc_library(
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
        "@system//:absl",
    ],
)

# The public headers, included as "rubato/NAME.h".
package(default_visibility = ["//visibility:public"])

cc_library(
    name = "model",
    hdrs = ["model.h"],
    strip_include_prefix = "/runtime",
    deps = ["//runtime/model"],
)

cc_library(
    name = "strategy",
    hdrs = ["strategy.h"],
    strip_include_prefix = "/runtime",
    deps = ["//runtime/strategy"],
)

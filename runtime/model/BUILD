load("//tools/bazel:library.bzl", "rubato_library")

package(default_visibility = [
    "//runtime:__subpackages__",
    "//tests:__subpackages__",
    "//tools:__subpackages__",
])

rubato_library(
    name = "text",
    srcs = [
        "parameters.cc",
        "text.cc",
        "text_file.cc",
    ],
    hdrs = [
        "errors.h",
        "parameters.h",
        "registry.h",
        "text.h",
        "text_file.h",
    ],
    deps = [
        "//transport:descriptor",
        "@rubato_system//:absl",
    ],
)

rubato_library(
    name = "random",
    srcs = [
        "portable_math.cc",
        "random.cc",
    ],
    hdrs = [
        "portable_math.h",
        "random.h",
    ],
    deps = [":text"],
)

rubato_library(
    name = "codec",
    srcs = [
        "codec.cc",
        "protobuf_codec.cc",
    ],
    hdrs = [
        "codec.h",
        "fields.h",
    ],
    deps = [
        ":text",
        "//transport:message",
        "@rubato_system//:protobuf",
    ],
)

rubato_library(
    name = "time_scale",
    hdrs = ["time_scale.h"],
    deps = ["//transport:message"],
)

rubato_library(
    name = "model",
    srcs = [
        "blueprint.cc",
        "context.cc",
        "creation.cc",
        "describe.cc",
        "field_list.cc",
        "links.cc",
        "payload_pool.cc",
        "recycler.cc",
        "type_slot.cc",
        "world.cc",
    ],
    hdrs = [
        "any_model.h",
        "blueprint.h",
        "bundle.h",
        "context.h",
        "cow.h",
        "cow_map.h",
        "cow_vector.h",
        "creation.h",
        "describe.h",
        "effects.h",
        "field_list.h",
        "hash.h",
        "links.h",
        "payload_pool.h",
        "recycler.h",
        "schema.h",
        "sent_messages.h",
        "type_slot.h",
        "world.h",
    ],
    deps = [
        ":codec",
        ":random",
        ":text",
        ":time_scale",
        "@rubato_system//:absl",
    ],
)

"""C++ code for .proto files, from the protoc that matches the system's libprotobuf."""

load(":library.bzl", "rubato_library")

def rubato_proto(name, src, **attributes):
    """A cc_library of the messages in `src`, which imports nothing."""
    stem = src[:-len(".proto")]
    native.genrule(
        name = name + "_code",
        srcs = [src],
        outs = [stem + ".pb.h", stem + ".pb.cc"],
        cmd = "protoc --proto_path=$$(dirname $<) --cpp_out=$(RULEDIR) $<",
    )
    rubato_library(
        name = name,
        srcs = [stem + ".pb.cc"],
        hdrs = [stem + ".pb.h"],
        copts = ["-O1", "-w"],
        deps = ["@rubato_system//:protobuf"],
        **attributes
    )

"""PUBLIC. Each takes the attributes of a cc_library or a cc_binary."""

load(":library.bzl", "COPTS", "rubato_library")

def _is_shipped():
    """Whether the calling package is in Rubato's own models/ or sync/."""
    in_rubato = native.repository_name().lstrip("@") == Label("//:BUILD").workspace_name
    return in_rubato and native.package_name().split("/")[0] in ["models", "sync"]

def _plugin(name, interface, deps, copts = [], **attributes):
    rubato_library(
        name = name,
        deps = [Label(interface)] + deps,
        # A user's model or protocol replaces a shipped one of the same name.
        copts = copts + (["-DRUBATO_INTERNAL_SHIPPED"] if _is_shipped() else []),
        # Nothing refers to it: it registers itself before main starts.
        alwayslink = True,
        **attributes
    )

def rubato_model(name, deps = [], **attributes):
    """A library written against rubato/model.h or rubato/toolkit.h."""
    _plugin(name, "//runtime/rubato:toolkit", deps, **attributes)

def rubato_protocol(name, deps = [], **attributes):
    """A library written against rubato/strategy.h."""
    _plugin(name, "//runtime/rubato:strategy", deps, **attributes)

def rubato_binary(name, deps = [], copts = [], **attributes):
    """A program that may include any public header. It has every shipped protocol, and no model."""
    native.cc_binary(
        name = name,
        deps = [Label("//tools:framework")] + deps,
        copts = COPTS + copts,
        **attributes
    )

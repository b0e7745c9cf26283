"""Rules for models and protocols, which register themselves before main starts."""

def _plugin(name, interface, deps, copts, **attributes):
    native.cc_library(
        name = name,
        deps = [Label(interface)] + deps,
        copts = ["-std=c++20", "-ffp-contract=off"] + copts,
        alwayslink = True,
        **attributes
    )

def rubato_model(name, deps = [], copts = [], **attributes):
    """A cc_library written against rubato/model.h."""
    _plugin(name, "//runtime/rubato:model", deps, copts, **attributes)

def rubato_protocol(name, deps = [], copts = [], **attributes):
    """A cc_library written against rubato/strategy.h."""
    _plugin(name, "//runtime/rubato:strategy", deps, copts, **attributes)

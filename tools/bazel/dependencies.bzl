"""PUBLIC. Declares everything that Rubato builds against. Nothing is downloaded."""

# Target in @rubato_system -> the pkg-config modules behind it.
_LIBRARIES = {
    "absl": [
        "absl_cleanup",
        "absl_flat_hash_map",
        "absl_flat_hash_set",
        "absl_status",
        "absl_statusor",
        "absl_str_format",
        "absl_strings",
        "absl_time",
    ],
    "expat": ["expat"],
    "gtest": ["gmock_main"],
    "protobuf": ["protobuf"],
    "sodium": ["libsodium"],
    "toml": ["tomlplusplus"],
    "zeromq": ["libzmq"],
    "zlib": ["zlib"],
}

def _pkg_config(ctx, option, modules):
    result = ctx.execute(["pkg-config", option] + modules)
    if result.return_code != 0:
        fail("%sRubato's tools/setup installs the missing packages." % result.stderr)
    return [flag for flag in result.stdout.strip().split(" ") if flag]

def _system_impl(ctx):
    targets = [
        "cc_library(name = %r, defines = %r, linkopts = %r, visibility = ['//visibility:public'])" % (
            name,
            [flag[2:] for flag in _pkg_config(ctx, "--cflags", modules) if flag.startswith("-D")],
            ["-Wl,--as-needed"] + _pkg_config(ctx, "--libs", modules) + ["-pthread"],
        )
        for name, modules in _LIBRARIES.items()
    ]

    # METIS has no pkg-config module.
    targets.append("cc_library(name = 'metis', linkopts = ['-lmetis'], visibility = ['//visibility:public'])")

    # PMIx is loaded at run time, if at all. Its headers lie outside the compiler's own folders.
    ctx.symlink(_pkg_config(ctx, "--variable=includedir", ["pmix"])[0], "pmix")
    targets.append("cc_library(name = 'pmix_headers', hdrs = glob(['pmix/**/*.h']), includes = ['pmix'], visibility = ['//visibility:public'])")
    ctx.symlink("/usr/share/javascript/chart.js/chart.min.js", "chart.js")
    targets.append("exports_files(['chart.js'])")
    ctx.file("BUILD", "\n".join(targets))

_system = repository_rule(_system_impl, environ = ["PKG_CONFIG_PATH"], local = True)

def _files_impl(ctx):
    for path, text in ctx.attr.files.items():
        ctx.file(path, text)

_files = repository_rule(_files_impl, attrs = {"files": attr.string_dict()})

def _debian_bazel_dependencies():
    """Stands in for what Debian's Bazel would otherwise fetch for its own rules."""
    for name, path in {
        "bazel_skylib": "tools/skylib",
        "platforms": "tools/platforms",
        "rules_java": "rules/java",
        "rules_proto": "rules/proto",
    }.items():
        native.local_repository(name = name, path = "/usr/share/bazel/" + path)
    _files(name = "rules_cc", files = {
        "cc/BUILD": "",
        "cc/defs.bzl": "".join([
            "def {0}(**attributes):\n    native.{0}(**attributes)\n".format(rule)
            for rule in ["cc_binary", "cc_library", "cc_test", "cc_toolchain", "cc_toolchain_suite"]
        ]),
    })
    _files(name = "remote_coverage_tools", files = {
        "BUILD": "".join([
            "filegroup(name = %r, visibility = ['//visibility:public'])\n" % name
            for name in ["coverage_report_generator", "lcov_merger"]
        ]),
    })

def rubato_dependencies(debian_bazel = True):
    """Call once from WORKSPACE. With any Bazel but Debian's, pass debian_bazel = False."""
    _system(name = "rubato_system")
    if debian_bazel:
        _debian_bazel_dependencies()

"""A static library that a linker takes whole."""

def _libraries(targets):
    return depset([
        library.static_library or library.pic_static_library
        for target in targets
        for linker_input in target[CcInfo].linking_context.linker_inputs.to_list()
        for library in linker_input.libraries
    ]).to_list()

def _archive_impl(ctx):
    left_out = _libraries(ctx.attr.without)
    libraries = [library for library in _libraries(ctx.attr.deps) if library not in left_out]
    archive = ctx.actions.declare_file("lib%s.a" % ctx.label.name)

    # Protocols and commands register themselves, so nothing refers to their objects. As parts of
    # one object they come with any other symbol, and users need no linker flag.
    ctx.actions.run_shell(
        inputs = libraries,
        outputs = [archive],
        arguments = [archive.path] + [library.path for library in libraries],
        command = 'ld -r -o "${1%.a}.o" --whole-archive "${@:2}" && ar rcsD "$1" "${1%.a}.o"',
        use_default_shell_env = True,
    )
    return [DefaultInfo(files = depset([archive]))]

archive = rule(_archive_impl, attrs = {
    "deps": attr.label_list(providers = [CcInfo]),
    "without": attr.label_list(providers = [CcInfo]),
})

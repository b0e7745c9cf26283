# Defines rubato::rubato, and rubato::models for the models that ship with it.

include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)
find_dependency(Threads)
if(TARGET rubato::rubato)
  return()
endif()
pkg_check_modules(rubato_system REQUIRED QUIET IMPORTED_TARGET @MODULES@)
get_filename_component(_rubato_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)

# A fused multiply-add rounds differently, and only some machines have one. With no build type,
# CMake would not optimize the handlers.
add_library(rubato::rubato STATIC IMPORTED)
set_target_properties(rubato::rubato PROPERTIES
  IMPORTED_LOCATION "${_rubato_prefix}/lib/librubato.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_rubato_prefix}/include"
  INTERFACE_COMPILE_FEATURES cxx_std_20
  INTERFACE_COMPILE_OPTIONS "-ffp-contract=off;$<$<CONFIG:>:-O2>"
  INTERFACE_LINK_OPTIONS
    "LINKER:--wrap=__assert_fail,--wrap=__cxa_guard_abort,--wrap=__cxa_guard_acquire,--wrap=__cxa_guard_release"
  INTERFACE_LINK_LIBRARIES "PkgConfig::rubato_system;metis;Threads::Threads")

# They register themselves, so nothing refers to them.
add_library(rubato::models INTERFACE IMPORTED)
set_target_properties(rubato::models PROPERTIES
  INTERFACE_LINK_OPTIONS
    "LINKER:--push-state,--whole-archive,${_rubato_prefix}/lib/librubato-models.a,--pop-state"
  INTERFACE_LINK_LIBRARIES rubato::rubato)
unset(_rubato_prefix)

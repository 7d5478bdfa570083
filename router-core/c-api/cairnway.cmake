# Builds the library with cargo, and defines the target cairnway::cairnway.
#
#   set(CAIRNWAY_RUST_TARGET thumbv7em-none-eabihf)   # leave it out to build for this machine
#   include(path/to/router-core/c-api/cairnway.cmake)
#   target_link_libraries(firmware PRIVATE cairnway::cairnway)
#
# CAIRNWAY_CARGO_FLAGS is a list of more arguments for `cargo build`, such as --offline or
# -Zbuild-std=core. CAIRNWAY_RUST_TOOLCHAIN names a toolchain of rustup's, such as esp.

include_guard(GLOBAL)

set(CAIRNWAY_CARGO cargo CACHE STRING "The cargo that builds Cairnway")
set(CAIRNWAY_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds it")
set(CAIRNWAY_CARGO_FLAGS "" CACHE STRING "More arguments for cargo build, as a list")
set(CAIRNWAY_RUST_TOOLCHAIN "" CACHE STRING "The toolchain of rustup's, if not the default")

# Otherwise cargo would build for this machine, and the linker would say "file format not recognized".
if(CMAKE_CROSSCOMPILING AND NOT CAIRNWAY_RUST_TARGET)
  message(FATAL_ERROR "Cairnway: this is a cross build, so set CAIRNWAY_RUST_TARGET before including "
    "cairnway.cmake. For a Cortex-M4 with -mfloat-abi=hard it is thumbv7em-none-eabihf; "
    "docs/packages.md lists the others.")
endif()

if(CAIRNWAY_RUST_TOOLCHAIN)
  set(_cairnway_toolchain "+${CAIRNWAY_RUST_TOOLCHAIN}")
endif()
if(MSVC)
  set(_cairnway_file cairnway.lib)
else()
  set(_cairnway_file libcairnway.a)
endif()
if(CAIRNWAY_RUST_TARGET)
  set(_cairnway_target --target "${CAIRNWAY_RUST_TARGET}")
  set(_cairnway_library "${CAIRNWAY_TARGET_DIR}/${CAIRNWAY_RUST_TARGET}/release/${_cairnway_file}")
else()
  set(_cairnway_library "${CAIRNWAY_TARGET_DIR}/release/${_cairnway_file}")
endif()

# Cargo knows what is out of date, so it is asked at every build.
add_custom_target(cairnway_cargo
  COMMAND "${CAIRNWAY_CARGO}" ${_cairnway_toolchain} build --release --locked ${_cairnway_target}
          --target-dir "${CAIRNWAY_TARGET_DIR}" ${CAIRNWAY_CARGO_FLAGS}
  WORKING_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}"
  BYPRODUCTS "${_cairnway_library}"
  VERBATIM)

add_library(cairnway::cairnway STATIC IMPORTED GLOBAL)
add_dependencies(cairnway::cairnway cairnway_cargo)
set_target_properties(cairnway::cairnway PROPERTIES
  IMPORTED_LOCATION "${_cairnway_library}"
  INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_LIST_DIR}/include")

# The library is one object with a section for each function. This drops those that are not called.
if(APPLE)
  target_link_options(cairnway::cairnway INTERFACE LINKER:-dead_strip)
elseif(NOT MSVC)
  target_link_options(cairnway::cairnway INTERFACE LINKER:--gc-sections)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(cairnway::cairnway INTERFACE pthread dl)
elseif(WIN32)
  target_link_libraries(cairnway::cairnway INTERFACE ntdll userenv ws2_32 dbghelp)
endif()

# Builds the library with cargo, and defines the target cairnway::cairnway.
#
#   set(CAIRNWAY_RUST_TARGET thumbv7em-none-eabihf)   # leave it out to build for this machine
#   include(path/to/router-core/c-api/cairnway.cmake)
#   target_link_libraries(firmware PRIVATE cairnway::cairnway)

include_guard(GLOBAL)

set(CAIRNWAY_CARGO cargo CACHE STRING "The cargo that builds Cairnway")
set(CAIRNWAY_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds it")

if(CAIRNWAY_RUST_TARGET)
  set(_cairnway_target --target "${CAIRNWAY_RUST_TARGET}")
  set(_cairnway_library "${CAIRNWAY_TARGET_DIR}/${CAIRNWAY_RUST_TARGET}/release/libcairnway.a")
else()
  set(_cairnway_library "${CAIRNWAY_TARGET_DIR}/release/libcairnway.a")
endif()

# Cargo knows what is out of date, so it is asked at every build.
add_custom_target(cairnway_cargo
  COMMAND "${CAIRNWAY_CARGO}" build --release --locked ${_cairnway_target}
          --target-dir "${CAIRNWAY_TARGET_DIR}"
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
else()
  target_link_options(cairnway::cairnway INTERFACE LINKER:--gc-sections)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(cairnway::cairnway INTERFACE pthread dl)
endif()

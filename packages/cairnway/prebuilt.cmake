# Defines cairnway::cairnway as this package's library for a Rust target. Any CMake project can use it:
#
#   include(path/to/cairnway/prebuilt.cmake)
#   cairnway_import(thumbv6m-none-eabi)
#   target_link_libraries(firmware PRIVATE cairnway::cairnway)

set(_cairnway_package "${CMAKE_CURRENT_LIST_DIR}")

function(cairnway_import target)
  set(library "${_cairnway_package}/lib/${target}/libcairnway.a")
  if(NOT EXISTS "${library}")
    message(FATAL_ERROR "Cairnway: there is no ${library}; make it with `packages/build ${target}`")
  endif()
  add_library(cairnway::cairnway STATIC IMPORTED GLOBAL)
  set_target_properties(cairnway::cairnway PROPERTIES
    IMPORTED_LOCATION "${library}"
    INTERFACE_INCLUDE_DIRECTORIES "${_cairnway_package}/include"
    # The library is one object with a section for each function. This drops those that are not called.
    INTERFACE_LINK_OPTIONS LINKER:--gc-sections)
endfunction()

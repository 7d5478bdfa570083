# Stands in for ESP-IDF and for Zephyr, which are too large to fetch for a test. It has the few
# commands of theirs that the package calls, and links the C example with whatever they were given.
# PART is the folder whose CMakeLists.txt the system would read, and SOURCES has the program.

cmake_minimum_required(VERSION 3.21)
project(stand_in C)

set(COMPONENT_LIB system)
add_library(system INTERFACE)

function(idf_component_register)
  cmake_parse_arguments(given "" "" INCLUDE_DIRS ${ARGN})
  target_include_directories(system INTERFACE ${given_INCLUDE_DIRS})
endfunction()
function(zephyr_include_directories)
  target_include_directories(system INTERFACE ${ARGN})
endfunction()
function(zephyr_link_libraries)
  target_link_libraries(system INTERFACE ${ARGN})
endfunction()

add_subdirectory("${PART}" part)

file(GLOB sources "${SOURCES}/*.c")
add_executable(route ${sources})
target_link_libraries(route PRIVATE system)

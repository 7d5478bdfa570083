# For this machine:  cmake -S . -B build
# For QEMU's board:  cmake -S . -B build --toolchain board/mps2.cmake

cmake_minimum_required(VERSION 3.21)
project(cairnway_example C)

include(../cairnway.cmake)

set(CMAKE_C_STANDARD 99)
add_compile_options(-Os -Wall -Wextra -Wpedantic -Wconversion -Werror)

if(NOT BOARD)
  set(BOARD host)
endif()
add_library(board OBJECT board/${BOARD}.c board/print.c)
target_include_directories(board PUBLIC board)
target_link_libraries(board PUBLIC cairnway::cairnway)

add_executable(route route.c)
target_link_libraries(route PRIVATE board)

add_executable(api_test ../tests/api.c)
target_link_libraries(api_test PRIVATE board)

add_executable(alternatives_test ../tests/alternatives.c)
target_link_libraries(alternatives_test PRIVATE board)

add_executable(conditions_test ../tests/conditions.c)
target_link_libraries(conditions_test PRIVATE board)

add_executable(course_test ../tests/course.c)
target_link_libraries(course_test PRIVATE board)

add_executable(drawing_test ../tests/drawing.c)
target_link_libraries(drawing_test PRIVATE board)

add_executable(opening_test ../tests/opening.c)
target_link_libraries(opening_test PRIVATE board)

add_executable(late_test ../tests/late.c)
target_link_libraries(late_test PRIVATE board)

add_executable(saved_test ../tests/saved.c)
target_link_libraries(saved_test PRIVATE board)

add_executable(find_test ../tests/find.c)
target_link_libraries(find_test PRIVATE board)

add_executable(elevation_test ../tests/elevation.c)
target_link_libraries(elevation_test PRIVATE board)

add_executable(signs_test ../tests/signs.c)
target_link_libraries(signs_test PRIVATE board)

add_executable(update_test ../tests/update.c)
target_link_libraries(update_test PRIVATE board)

add_executable(round_trip_test ../tests/round_trip.c)
target_link_libraries(round_trip_test PRIVATE board)

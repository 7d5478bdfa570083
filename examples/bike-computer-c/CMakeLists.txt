# cmake -B build -DLVGL_DIR=path/to/lvgl && cmake --build build

cmake_minimum_required(VERSION 3.21)
project(bike_computer C)

set(LVGL_DIR "" CACHE PATH "The source of LVGL 9")
if(NOT EXISTS "${LVGL_DIR}/lvgl.h")
  message(FATAL_ERROR "Set LVGL_DIR to a folder that has the source of LVGL 9.")
endif()

include(../../router-core/c-api/cairnway.cmake)

# Only the parts of LVGL that this program uses, since the whole takes long to compile.
file(GLOB_RECURSE lvgl_sources "${LVGL_DIR}/src/*.c")
set(used "lv_init|core|display|indev|layouts|misc|stdlib|tick|osal/lv_os|themes/lv_|libs/bin_decoder")
string(APPEND used "|draw/(lv_|convert/lv_|sw/lv_|sw/blend/lv_)|widgets/(label|span)")
string(APPEND used "|font/(lv_font\\.|fmt_txt|lv_font_montserrat_(10|14|20)\\.)")
list(FILTER lvgl_sources INCLUDE REGEX "/src/(${used})")
add_library(lvgl STATIC ${lvgl_sources})
target_include_directories(lvgl SYSTEM PUBLIC "${LVGL_DIR}")
target_include_directories(lvgl PUBLIC .)
target_compile_definitions(lvgl PUBLIC LV_CONF_INCLUDE_SIMPLE)

add_executable(bike_computer main.c chart.c screen.c desktop.c)
target_compile_options(bike_computer PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Werror)
target_link_libraries(bike_computer PRIVATE cairnway::cairnway lvgl m)

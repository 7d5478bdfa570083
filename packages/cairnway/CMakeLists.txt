# The ESP-IDF component. Zephyr reads zephyr/CMakeLists.txt instead.

idf_component_register(INCLUDE_DIRS include)

if(CONFIG_IDF_TARGET_ARCH_XTENSA)
  set(target xtensa-${CONFIG_IDF_TARGET}-none-elf)
elseif(CONFIG_SOC_CPU_HAS_FPU)
  set(target riscv32imafc-unknown-none-elf)
else()
  # The library has no atomic operations, so this one also serves the chips that have them.
  set(target riscv32imc-unknown-none-elf)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/prebuilt.cmake")
cairnway_import(${target})
target_link_libraries(${COMPONENT_LIB} INTERFACE cairnway::cairnway)

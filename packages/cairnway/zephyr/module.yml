name: cairnway
build:
  cmake: zephyr
  kconfig: zephyr/Kconfig

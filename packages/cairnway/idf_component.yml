version: "0.1.0"
description: "An offline road router for microcontrollers: exact routes, guidance and map updates in one fixed buffer"
license: "MIT OR Apache-2.0"
tags: [routing, navigation, openstreetmap, gps, map]
targets: [esp32, esp32s2, esp32s3, esp32c2, esp32c3, esp32c5, esp32c6, esp32c61, esp32h2, esp32p4]
dependencies:
  idf: ">=5.0"

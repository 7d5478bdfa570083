"""The host's side of the firmware: building it, running it under QEMU, and checking it."""

"""Compiles and links with the flags in the project's `custom_processor`, and with no C library."""

from SCons.Script import Default, DefaultEnvironment

env = DefaultEnvironment()
processor = env.GetProjectOption("custom_processor").split()
env.Replace(CC="arm-none-eabi-gcc", AR="arm-none-eabi-ar", RANLIB="arm-none-eabi-ranlib")
env.Append(CCFLAGS=[*processor, "-Os", "-ffreestanding"], LIBS=["gcc"])
env.Append(LINKFLAGS=[*processor, "-nostdlib", "-Tsrc/mps2.ld"])
Default(env.BuildProgram())

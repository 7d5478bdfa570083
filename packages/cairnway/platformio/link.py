"""PlatformIO runs this to link the library that suits the board.

The C compiler is asked what it builds for, since frameworks differ in their flags for one chip.
`custom_cairnway_target` in platformio.ini overrides that.
"""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from SCons.Script import DefaultEnvironment

ARM_ARCHITECTURES = {
    "__ARM_ARCH_6M__": "thumbv6m",
    "__ARM_ARCH_7M__": "thumbv7m",
    "__ARM_ARCH_7EM__": "thumbv7em",
    "__ARM_ARCH_8M_BASE__": "thumbv8m.base",
    "__ARM_ARCH_8M_MAIN__": "thumbv8m.main",
    "__ARM_ARCH_8_1M_MAIN__": "thumbv8m.main",
}


def compiler_macros(env: Any) -> set[str]:  # noqa: ANN401
    """The names of the macros that the compiler defines with the project's flags."""
    words = [str(word) for word in env.subst_list("$CC $CCFLAGS $CFLAGS")[0]]
    words[0] = env.WhereIs(words[0]) or words[0]
    done = subprocess.run(
        [*words, "-dM", "-E", "-xc", os.devnull],
        env={name: str(value) for name, value in env["ENV"].items()},
        capture_output=True,
        text=True,
    )
    return {line.split()[1] for line in done.stdout.splitlines() if line.startswith("#define ")}


def rust_target(macros: set[str], chip: str) -> str | None:
    """The target whose code can be linked with that compiler's."""
    for macro, architecture in ARM_ARCHITECTURES.items():
        if macro in macros:
            return f"{architecture}-none-eabi{'hf' if '__ARM_PCS_VFP' in macros else ''}"
    is_rv32imc = {"__riscv_mul", "__riscv_compressed"} <= macros
    if is_rv32imc and not macros & {"__LP64__", "__riscv_32e"}:
        if "__riscv_float_abi_soft" in macros:
            return "riscv32imc-unknown-none-elf"
        if "__riscv_float_abi_single" in macros:
            return "riscv32imafc-unknown-none-elf"
    if "__XTENSA__" in macros and chip in ("esp32", "esp32s2", "esp32s3"):
        return f"xtensa-{chip}-none-elf"
    return None


def link() -> None:
    """Adds the library to the program, or ends the build and says what is missing."""
    env = DefaultEnvironment()
    target = env.GetProjectOption("custom_cairnway_target", None)
    target = target or rust_target(compiler_macros(env), env.get("BOARD_MCU", ""))
    if target is None:
        sys.exit("Cairnway has no library for this processor; see custom_cairnway_target")
    # PlatformIO runs the script in its own folder.
    library = Path.cwd().parent / "lib" / target / "libcairnway.a"
    if not library.is_file():
        sys.exit(f"Cairnway: there is no {library}; make it with `packages/build {target}`")
    env.Prepend(LIBS=[env.File(str(library))])
    env.AppendUnique(LINKFLAGS=["-Wl,--gc-sections"])


link()

"""What a linked program has in it, and how the C programs are built."""

import subprocess
from pathlib import Path

from .desktop import expect
from .machine import BUILD, FIRMWARE, ROOT, TARGET, tool

C_API = ROOT / "router-core" / "c-api"

# Parts of the symbols of each thing that a program should link only if it asks for it.
PANICS = ("core::panicking", "core::fmt", "_fail", "rust_begin_unwind")
CRC_TABLES = ("cairnway_formats::crc::TABLES",)
DETOURS = ("cairnway_core::detour", "cairnway_core::conditions::cost_model")
# A navigator in C has the state of the search under conditions, but needs none of its stages.
DETOUR_SEARCH = (
    *(f"cairnway_core::detour::{stage}" for stage in ("a_star", "overlay", "repair", "rounds")),
    "cairnway_core::conditions::cost_model",
    "cairnway_core::conditions::schedule::Cursor",
)
METHODS = ("cairnway_core::search::methods",)
ROUND_TRIPS = ("cairnway_core::round_trip",)
SIGNATURES = ("ed25519_compact::field25519",)
GUIDANCE = ("cairnway_core::guidance",)
SIGNS = ("cairnway_core::guidance::signs", "cairnway_formats::signs")


def output(*command: object, folder: Path = ROOT) -> str:
    """What a command prints. It must succeed."""
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    expect(done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}")
    return done.stdout


def arm(name: str) -> str:
    """One of the GNU tools for Arm."""
    return tool(f"arm-none-eabi-{name}", "gcc-arm-none-eabi")


def sizes(program: Path) -> tuple[int, int]:
    """Its bytes of flash, and of variables."""
    text, data, zeroed = map(int, output(arm("size"), program).splitlines()[1].split()[:3])
    return text + data, data + zeroed


def linked(program: Path, parts: tuple[str, ...]) -> list[str]:
    """Its symbols that have any of `parts`."""
    symbols = output(arm("nm"), "--demangle", "--defined-only", program).splitlines()
    return [symbol for symbol in symbols if any(part in symbol for part in parts)]


def build_c(board: str) -> Path:
    """Builds the example and the tests with CMake, and returns their folder."""
    cmake, folder = tool("cmake", "cmake"), BUILD / f"c-{board}"
    options = [f"-DCAIRNWAY_CARGO={FIRMWARE / 'cross-cargo'}", f"-DCAIRNWAY_TARGET_DIR={BUILD}"]
    if board != "host":
        options.append(f"-DCMAKE_TOOLCHAIN_FILE={C_API}/example/board/{board}.cmake")
    output(cmake, "-S", C_API / "example", "-B", folder, *options)
    output(cmake, "--build", folder)
    return folder


def link_only(functions: list[str], program: Path) -> Path:
    """Links what a C program for the board gets by calling these functions."""
    flags = ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-nostdlib", "-Wl,--gc-sections"]
    flags += [f"-T{C_API}/example/board/mps2.ld", "-Wl,--defsym=abort=0,--entry=cw_open"]
    flags += [f"-Wl,--require-defined=cw_{function}" for function in functions]
    output(arm("gcc"), *flags, BUILD / TARGET / "release/libcairnway.a", "-lgcc", "-o", program)
    return program

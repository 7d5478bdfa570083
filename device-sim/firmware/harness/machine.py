"""Builds the firmware and runs it on QEMU's boards. Nothing here installs anything."""

import os
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[1]
ROOT = FIRMWARE.parents[1]
BUILD = ROOT / "target" / "firmware"
STORAGES = ("mmap", "sd", "nor", "fat")

MAPPED_BYTES = 16 << 20
# Semihosting gives a file's length in 31 bits, and a card needs room for its tables.
SECTOR_BYTES = 2000 << 20


@dataclass(frozen=True)
class Processor:
    """A Rust target, and the emulated board that runs it. src/board/processor is the other half."""

    target: str
    emulator: str
    # The Debian package that has the emulator.
    package: str
    options: str
    mapped_address: int


# Each board has no more instructions than its target, so that a wrong one faults.
PROCESSORS = {
    "cortex-m4": Processor(
        "thumbv7em-none-eabihf", "qemu-system-arm", "qemu-system-arm", "-M mps2-an386", 0x2100_0000
    ),
    "cortex-m0": Processor(
        "thumbv6m-none-eabi",
        "qemu-system-arm",
        "qemu-system-arm",
        "-M microbit -global nrf51-soc.sram-size=0x10000 -global nrf51-soc.flash-size=0x2000000",
        0x0100_0000,
    ),
    "riscv": Processor(
        "riscv32imc-unknown-none-elf",
        "qemu-system-riscv32",
        "qemu-system-misc",
        "-M virt -bios none -cpu rv32,a=off,f=off,d=off,zba=off,zbb=off,zbc=off,zbs=off",
        0x8100_0000,
    ),
}
CORTEX_M4 = PROCESSORS["cortex-m4"]
TARGET = CORTEX_M4.target


class Failure(Exception):
    """A problem that the user can fix. Its message says how."""


def tool(name: str, package: str, *more_places: Path | str) -> str:
    """The path of a program."""
    places = os.pathsep.join([os.environ.get("PATH", ""), *map(str, more_places)])
    found = shutil.which(name, path=places)
    if found is None:
        raise Failure(f"{name} is not installed; on Debian it is in the package {package}")
    return os.path.abspath(found)


def qemu(processor: Processor = CORTEX_M4) -> str:
    """The emulator that $QEMU or $QEMU_RISCV names, or that is installed or was unpacked by CI."""
    variable = "QEMU" if processor.emulator == CORTEX_M4.emulator else "QEMU_RISCV"
    name = os.environ.get(variable, processor.emulator)
    return tool(name, processor.package, BUILD / "qemu/usr/bin")


def build(*programs: str, features: str = "", processor: Processor = CORTEX_M4) -> Path:
    """Builds these programs of src/bin, or all of them, and returns their folder."""
    tool("cargo", "cargo")
    command = [str(FIRMWARE / "cross-cargo"), "build", "--release", "--locked"]
    command += ["--target", processor.target]
    command += ["--target-dir", str(BUILD), *(f"--bin={program}" for program in programs)]
    command += ["--quiet"] if not sys.stderr.isatty() else []
    command += [f"--features={features}"] if features else []
    if subprocess.run(command, cwd=FIRMWARE, stdin=subprocess.DEVNULL).returncode != 0:
        raise Failure("the firmware did not build")
    return BUILD / processor.target / "release"


def check_map(image: Path, storage: str) -> None:
    """Refuses a map that the board cannot hold."""
    with image.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
    most = MAPPED_BYTES if storage == "mmap" else SECTOR_BYTES
    if size == 0:
        raise Failure(f"{image}: the file is empty")
    if size > most:
        advice = "; use --storage sd" if size <= SECTOR_BYTES else ""
        raise Failure(f"{image}: the board takes at most {most >> 20} MiB as {storage}{advice}")


def write_card(card: Path, image: Path) -> None:
    """Makes the file `card` a partitioned FAT32 volume that has `image` as MAP.CWM."""
    first, sectors = 2048, (image.stat().st_size * 65 // 64 + (300 << 20)) // 512
    with card.open("xb") as file:
        file.seek(446)
        file.write(struct.pack("<4xB3xII48xH", 0x0C, first, sectors, 0xAA55))
        file.truncate((first + sectors) * 512)
    mkfs = tool("mkfs.fat", "dosfstools", "/usr/sbin", "/sbin")
    for command in (
        [mkfs, "-F32", "-s8", f"--offset={first}", card.name, str(sectors // 2)],
        [tool("mcopy", "mtools"), "-i", f"{card.name}@@{first}S", str(image), "::MAP.CWM"],
    ):
        done = subprocess.run(command, cwd=card.parent, capture_output=True, text=True)
        if done.returncode != 0:
            raise Failure(f"{command[0]}: {done.stderr.strip()}")


@contextmanager
def board(
    program: Path,
    arguments: Sequence[object],
    image: Path,
    storage: str,
    data: bytes = b"",
    processor: Processor = CORTEX_M4,
) -> Iterator[tuple[list[str], Path]]:
    """The command that runs `program`, and the folder with its files `map` and `input`."""
    check_map(image, storage)
    command = [qemu(processor), *processor.options.split(), "-display", "none", "-serial", "none"]
    command += ["-monitor", "none", "-nic", "none", "-icount", "shift=0"]
    command += ["-kernel", str(program.resolve())]
    words = "".join(",arg=" + str(word).replace(",", ",,") for word in arguments)
    command += ["-semihosting-config", "enable=on,target=native" + words]
    if storage == "mmap":
        command += ["-device", f"loader,file=map,addr={processor.mapped_address},force-raw=on"]
    with tempfile.TemporaryDirectory(prefix="cairnway-") as name:
        folder = Path(name)
        (folder / "input").write_bytes(data)
        if storage == "fat":
            write_card(folder / "map", image.resolve())
        else:
            (folder / "map").symlink_to(image.resolve())
        yield command, folder


def last_words(errors: str) -> str:
    """Why a program stopped, from QEMU's standard error."""
    lines = [line for line in errors.splitlines() if "has no peer" not in line]
    return (
        "\n".join(lines).removeprefix("error: ")
        or "the processor faulted, as when the stack overflows"
    )

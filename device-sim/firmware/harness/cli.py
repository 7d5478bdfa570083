"""The command line of `run`."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

from . import machine, pairs


def coordinate(text: str) -> tuple[int, int]:
    """LAT,LON."""
    lat, _, lon = text.partition(",")
    try:
        return pairs.position(lat, lon)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def profile(text: str) -> str:
    """A name that fits the firmware's command line."""
    if not re.fullmatch(r"[!-~]{1,32}", text):
        raise argparse.ArgumentTypeError("give up to 32 ASCII characters, with no space")
    return text


def kinds(text: str) -> int:
    """A list of kinds of road, as a set of bits."""
    names = {name.strip().lower() for name in text.split(",")}
    if not names <= set(pairs.KINDS):
        raise argparse.ArgumentTypeError(f"the kinds are {', '.join(pairs.KINDS)}")
    return sum(1 << pairs.KINDS.index(name) for name in names)


def parse() -> argparse.Namespace:
    """The arguments."""
    parser = argparse.ArgumentParser(
        prog="run",
        description="Build the firmware, run it on an emulated board with 64 KiB of RAM, and "
        "print its JSON lines. Nothing is installed; $QEMU or $QEMU_RISCV may name the emulator.",
    )
    parser.add_argument("map", type=Path, metavar="MAP", help="the image")
    parser.add_argument("pairs", type=Path, nargs="?", metavar="PAIRS.csv", help="route each row")
    parser.add_argument("--nmea", type=Path, metavar="LOG", help="navigate from a receiver's log")
    parser.add_argument("--to", type=coordinate, metavar="LAT,LON", help="where to, with --nmea")
    parser.add_argument(
        "--storage",
        choices=machine.STORAGES,
        default="mmap",
        help="mapped flash (default), raw sectors, NOR flash through a driver, or a FAT32 card",
    )
    parser.add_argument(
        "--processor", choices=machine.PROCESSORS, default="cortex-m4", help="default: cortex-m4"
    )
    parser.add_argument("--profile", type=profile, default="-", help="default: the map's first")
    parser.add_argument(
        "--avoid", type=kinds, default=0, metavar="KIND,...", help=", ".join(pairs.KINDS)
    )
    parser.add_argument("--geometry", action="store_true", help="add points and instructions")
    # Joined to its flag, a southern latitude is not taken for an option.
    words = iter(sys.argv[1:])
    joined = [f"--to={next(words, '')}" if word == "--to" else word for word in words]
    given = parser.parse_intermixed_args(joined)
    if (given.nmea is None) == (given.pairs is None):
        parser.error("give either PAIRS.csv or --nmea")
    if (given.nmea is None) != (given.to is None):
        parser.error("--nmea and --to go together")
    if given.nmea and given.avoid:
        parser.error("--avoid is for PAIRS.csv")
    return given


def main() -> int:
    """Returns the exit status."""
    given = parse()
    try:
        if given.nmea:
            mode, data = ["navigate", *given.to], pairs.read_input(given.nmea)
        else:
            data = pairs.read(given.pairs, given.avoid)
            mode = ["geometry" if given.geometry else "pairs"]
            mode += ["conditions"] if pairs.has_conditions(data) else []
        # Whatever can be refused is refused before the build, which is slow.
        machine.check_map(given.map, given.storage)
        processor = machine.PROCESSORS[given.processor]
        machine.qemu(processor)
        program = machine.build("unit", processor=processor) / "unit"
        words = [given.storage, given.profile, *mode]
        board = machine.board(program, words, given.map, given.storage, data, processor)
        with board as (command, folder):
            done = subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
            )
        if done.returncode != 0:
            raise machine.Failure(f"{given.map}: {machine.last_words(done.stderr)}")
    except machine.Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0

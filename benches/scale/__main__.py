"""Prints the tables of docs/benchmarks.md, on Linux.

CAIRNWAY_DATA=FOLDER python3 -m benches.scale countries graphs mosaics copies routino
"""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path

from . import copies, countries, graphs, routino
from .process import Bench, Failure, must

ROOT = Path(__file__).resolve().parents[2]


def main() -> int:
    """Runs the benchmarks that are named, and returns the exit status."""
    parser = argparse.ArgumentParser(prog="python3 -m benches.scale")
    tables: dict[str, Callable[[Bench], None]] = {
        "countries": lambda bench: countries.measure(bench, arguments.maps),
        "graphs": graphs.real,
        "mosaics": lambda bench: graphs.mosaics(bench, arguments.sides),
        "copies": copies.grow,
        "routino": routino.compare,
    }
    parser.add_argument("names", nargs="+", choices=tables)
    maps = [country.name for country in countries.COUNTRIES]
    parser.add_argument("--maps", nargs="+", choices=maps, default=maps, help="of the countries")
    parser.add_argument("--sides", nargs="+", type=int, default=[1, 2, 4, 8], help="of the mosaics")
    parser.add_argument(
        "--work", type=Path, default=ROOT / "target/scale", help="for 4 GB of files"
    )
    parser.add_argument("--cairnway", type=Path, help="the command; by default a release build")
    arguments = parser.parse_args()
    try:
        if "CAIRNWAY_DATA" not in os.environ:
            raise Failure("CAIRNWAY_DATA must name the folder of real maps")
        if arguments.cairnway is None:
            must("cargo", "build", "--release", "--manifest-path", ROOT / "Cargo.toml")
        arguments.work.mkdir(parents=True, exist_ok=True)
        cairnway = (arguments.cairnway or ROOT / "target/release/cairnway").resolve()
        for name in arguments.names:
            tables[name](Bench(cairnway, Path(os.environ["CAIRNWAY_DATA"]), arguments.work))
    except (Failure, OSError) as failure:
        print(f"error: {failure}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Runs the programs that are measured."""

import csv
import json
import os
import subprocess
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Line = dict[str, Any]


class Failure(Exception):
    """A problem that the user can fix. Its message says how."""


@dataclass
class Run:
    """What one process printed, and what it took."""

    output: str
    seconds: float
    processor_seconds: float
    peak_bytes: int


def run(*command: object, check: bool = True) -> Run | None:
    """Runs a command to its end. Unless `check`, a failure gives `None`."""
    words, started = [str(word) for word in command], time.perf_counter()
    errors = None if check else subprocess.DEVNULL
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - started
    if process.returncode == 0:
        return Run(output, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss << 10)
    return None


def must(*command: object) -> Run:
    """Runs a command that has to succeed."""
    done = run(*command)
    if done is None:
        raise Failure(f"{command[0]} failed")
    return done


@dataclass
class Bench:
    """The `cairnway` command, the folder of real data, and one for large files."""

    cairnway: Path
    data: Path
    work: Path

    def lines(self, *arguments: object) -> list[Line]:
        """The JSON lines that the command prints."""
        return [json.loads(line) for line in must(self.cairnway, *arguments).output.splitlines()]

    def contents(self, image: Path) -> tuple[int, int]:
        """The junctions of an image, and its bytes without the ids."""
        [facts] = self.lines("inspect", image, "--json")
        sections = (it for it in facts["sections"] if not it["name"].startswith("id"))
        return facts["junctions"], sum(section["bytes"] for section in sections)


def table(path: Path) -> list[dict[str, str]]:
    """The rows of a CSV file."""
    return list(csv.DictReader(path.read_text().splitlines()))


def heading(*columns: str) -> None:
    """Starts a Markdown table."""
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    """Prints a row of it."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def mean_and_most(values: Iterable[int], places: int = 0) -> str:
    """A cell for a count."""
    counts = list(values)
    return f"{sum(counts) / len(counts):,.{places}f}, {max(counts):,}"


BUILD_COLUMNS = ("Build", "Processor time", "Peak memory")


def build_cells(build: Run) -> list[str]:
    """The cells under `BUILD_COLUMNS`."""
    seconds = [f"{it:,.0f} s" for it in (build.seconds, build.processor_seconds)]
    return [*seconds, f"{build.peak_bytes >> 20:,} MiB"]

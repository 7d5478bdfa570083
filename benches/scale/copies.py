"""OpenStreetMap files of many shifted copies of Porto. It needs `osmium`."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .process import (
    BUILD_COLUMNS,
    Bench,
    Failure,
    build_cells,
    heading,
    mean_and_most,
    must,
    row,
)

# Copies lie in rows of this many, half a degree apart.
ROW = 8
# Clutter is a building at every second node, and ids that are far apart from copy to copy.
CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
DENSE_IDS, SPARSE_IDS = 1 << 32, 1 << 56


def _lines(source: list[str], copies: int, is_cluttered: bool) -> Iterator[str]:
    """The copies in osmium's OPL format, sorted by type and id."""
    stride = SPARSE_IDS if is_cluttered else DENSE_IDS
    nodes = [line.split() for line in source if line[0] == "n"]
    shifts = [(copy * stride, copy % ROW / 2, copy // ROW / 2) for copy in range(copies)]
    sites = nodes[::2] if is_cluttered else []
    for first, east, north in shifts:
        for name, tags, x, y in nodes:
            lon, lat = float(x[1:]) + east, float(y[1:]) + north
            yield f"n{int(name[1:]) + first} {tags} x{lon:.7f} y{lat:.7f}\n"
        for site, (_, _, x, y) in enumerate(sites):
            lon, lat, node = float(x[1:]) + east, float(y[1:]) + north, first + DENSE_IDS + 4 * site
            for corner, (right, up) in enumerate(CORNERS):
                yield f"n{node + corner} x{lon + right / 1e4:.7f} y{lat + up / 1e4:.7f}\n"
    for kind in "wr":
        # An id follows a letter at the start of the line or in the list of nodes or members.
        parts = [line.split() for line in source if line[0] == kind]
        templates = [
            (int(name[1:]), tags, re.split(r"(?<=[NM,][nwr])(\d+)", members))
            for name, tags, members in parts
        ]
        for first, _, _ in shifts:
            for number, tags, pieces in templates:
                members = (
                    str(int(it) + first) if index % 2 else it for index, it in enumerate(pieces)
                )
                yield f"{kind}{number + first} {tags} {''.join(members)}\n"
            for site in range(len(sites) if kind == "w" else 0):
                a = first + DENSE_IDS + 4 * site
                yield f"w{a} Tbuilding=yes Nn{a},n{a + 1},n{a + 2},n{a + 3},n{a}\n"


def _write(source: Path, copies: int, is_cluttered: bool, target: Path) -> None:
    lines = must("osmium", "cat", source, "-f", "opl,add_metadata=false").output.splitlines()
    draft = target.with_suffix(".part")
    command = [
        "osmium",
        "cat",
        "-F",
        "opl",
        "-",
        "-f",
        "pbf,add_metadata=false",
        "-O",
        "-o",
        str(draft),
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as osmium:
        if osmium.stdin:
            osmium.stdin.writelines(_lines(lines, copies, is_cluttered))
    if osmium.returncode != 0:
        raise Failure("osmium failed")
    draft.replace(target)


def grow(bench: Bench) -> None:
    """The car profile on ever more copies, and last on as many with buildings and sparse ids."""
    heading(
        "Copies of Porto", "PBF", "Junctions", "Image, bytes", *BUILD_COLUMNS, "Labels", "Reads"
    )
    for copies, is_cluttered in ((1, False), (8, False), (32, False), (32, True)):
        source = bench.work / f"porto-{copies}{'-cluttered' * is_cluttered}.osm.pbf"
        if not source.exists():
            _write(bench.data / "osm/porto.osm.pbf", copies, is_cluttered, source)
        image, pairs = source.with_suffix(".cwm"), bench.data / "expected/porto-car.csv"
        build = must(bench.cairnway, "build", source, "--compact", "-o", image)
        stats = [
            it["stats"] for it in bench.lines("route", image, "--pairs", pairs, "--storage", "sd")
        ]
        row(
            f"{copies}{', cluttered' * is_cluttered}",
            f"{source.stat().st_size >> 20} MiB",
            *(f"{count:,}" for count in bench.contents(image)),
            *build_cells(build),
            mean_and_most(it["labels"] for it in stats),
            mean_and_most((it["search_reads"] for it in stats), 1),
        )

"""The real graphs, and mosaics of New York."""

import random
from pathlib import Path

from . import mosaic
from .process import (
    BUILD_COLUMNS,
    Bench,
    Failure,
    Line,
    build_cells,
    heading,
    mean_and_most,
    must,
    row,
    table,
)

GRAPHS = {
    "USA-road-t.NY": "USA-road-d.NY",
    "USA-road-d.NY": "USA-road-d.NY",
    "nanjing-t": "nanjing",
    "hongkong-t": "hongkong",
}
COLUMNS = (
    "Junctions",
    "Image, bytes",
    "A junction",
    *BUILD_COLUMNS,
    "Labels",
    "Reads",
    "Least RAM",
)
# As many as the expected file of the largest mosaic has.
PAIRS = 600


def _measure(bench: Bench, name: str, files: tuple[Path, Path], pairs: Path) -> None:
    """Builds a graph, routes its pairs, checks any costs that they have, and prints a row."""
    image = bench.work / f"{name}.cwm"
    options = "--keep-ids", "--compact", "-o", image
    build = must(bench.cairnway, "build", files[0], "--coords", files[1], *options)

    def routes(*options: str) -> list[Line]:
        return bench.lines("route", image, "--pairs", pairs, *options)

    mapped, card = routes(), routes("--storage", "sd")
    costs = [line["cost"] for line in mapped]
    if "cost" in table(pairs)[0]:
        costs = [int(pair["cost"]) for pair in table(pairs)]

    def is_exact(lines: list[Line]) -> bool:
        return [line["cost"] if line["exact"] else None for line in lines] == costs

    if not is_exact(mapped) or not is_exact(card):
        raise Failure(f"{name}: a route is not the best")
    least = next(kib for kib in range(3, 65) if is_exact(routes("--ram", f"{kib}KiB")))
    junctions, size = bench.contents(image)
    row(
        name,
        f"{junctions:,}",
        f"{size:,}",
        f"{size / junctions:.1f}",
        *build_cells(build),
        mean_and_most(line["stats"]["labels"] for line in mapped),
        mean_and_most((line["stats"]["search_reads"] for line in card), 1),
        f"{least} KiB",
    )


def _files(bench: Bench, name: str) -> tuple[Path, Path]:
    return bench.data / f"dimacs/{name}.gr.gz", bench.data / f"dimacs/{GRAPHS[name]}.co.gz"


def real(bench: Bench) -> None:
    """The four real graphs."""
    heading("Graph", *COLUMNS)
    for name in GRAPHS:
        _measure(bench, name, _files(bench, name), bench.data / f"expected/{name}.csv")


def mosaics(bench: Bench, sides: list[int]) -> None:
    """Mosaics of these sides. Without expected answers, the pairs are drawn uniformly."""
    heading("Graph", *COLUMNS)
    for side in sides:
        name = f"mosaic-{side}"
        files = bench.work / f"{name}.gr", bench.work / f"{name}.co"
        if not all(file.exists() for file in files):
            mosaic.write(_files(bench, "USA-road-t.NY"), side, files)
        pairs = bench.data / f"expected/{name}.csv"
        if not pairs.exists():
            with files[0].open() as graph:
                count, draw = int(graph.readline().split()[2]), random.Random(side).randint
            pairs = bench.work / f"{name}.csv"
            rows = (f"{draw(1, count)},{draw(1, count)}\n" for _ in range(PAIRS))
            pairs.write_text("from_id,to_id\n" + "".join(rows))
        _measure(bench, name, files, pairs)

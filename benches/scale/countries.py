"""Japan, a tenth of it, and Europe's highways: the plain search on real countries."""

import random
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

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

PAIRS = 1000
PARTS = ("landmarks", "separators", "radii", "stalling")


@dataclass(frozen=True)
class Country:
    """A map, and the file whose ends its pairs are made of."""

    name: str
    source: str
    trips: str
    # Only the roads and the ends north of this latitude are used.
    south: float | None = None


COUNTRIES = (
    Country("japan", "japan.osm.pbf", "japan-random.csv"),
    Country("tohoku", "japan.osm.pbf", "japan-random.csv", south=37.5),
    Country("europe", "europe-highways.osm.pbf", "europe-trips.csv"),
)


def _pairs(bench: Bench, country: Country) -> Path:
    """The country's file if it has enough pairs, and otherwise random pairs of its ends."""
    given = bench.data / "countries" / country.trips
    trips = table(given)
    if len(trips) >= PAIRS and country.south is None:
        return given
    ends = [(trip[f"{end}_lat"], trip[f"{end}_lon"]) for trip in trips for end in ("from", "to")]
    inside = [",".join(end) for end in ends if float(end[0]) > (country.south or -90)]
    draw, pairs = random.Random(1).sample, bench.work / f"{country.name}.csv"
    rows = (",".join(draw(inside, 2)) + "\n" for _ in range(PAIRS))
    pairs.write_text("from_lat,from_lon,to_lat,to_lon\n" + "".join(rows))
    return pairs


def _routes(bench: Bench, country: Country, *options: str) -> list[Line]:
    image = bench.work / f"{country.name}.cwm"
    return bench.lines("route", image, "--pairs", _pairs(bench, country), *options)


def _costs(lines: list[Line]) -> list[tuple[str, int | None]]:
    return [(line["status"], line["cost"] if line.get("exact") else None) for line in lines]


def _least_ram(bench: Bench, country: Country, storage: str, wanted: list[Line]) -> str:
    """The smallest buffer that gives every one of the `wanted` answers, found by bisection."""
    too_small, enough = 4, 36
    while enough - too_small > 1:
        kib = (too_small + enough) // 2
        lines = _routes(bench, country, "--storage", storage, "--ram", f"{kib}KiB")
        too_small, enough = (too_small, kib) if _costs(lines) == _costs(wanted) else (kib, enough)
    return f"{enough} KiB" if enough < 36 else "Over 35 KiB"


def measure(bench: Bench, names: list[str]) -> None:
    """Builds each country, and prints its figures and what each part of the search saves."""
    chosen = [country for country in COUNTRIES if country.name in names]
    sizes = "Junctions", "Image, bytes", "A junction"
    heading("Map", *sizes, *BUILD_COLUMNS, "Labels", "Reads", "RAM, mapped", "RAM, card")
    for country in chosen:
        folder, image = bench.data / "countries", bench.work / f"{country.name}.cwm"
        box = [f"--bbox=-179,{country.south},179,89"] if country.south else []
        options = "--profiles", folder / "fixed-car.toml", "--compact", *box, "-o", image
        build = must(bench.cairnway, "build", folder / country.source, *options)
        mapped, card = _routes(bench, country), _routes(bench, country, "--storage", "sd")
        if _costs(mapped) != _costs(card) or any(it["status"] == "out-of-memory" for it in card):
            raise Failure(f"{country.name}: 64 KiB does not give every answer on both storages")
        junctions, size = bench.contents(image)
        row(
            country.name,
            *(f"{junctions:,}", f"{size:,}", f"{size / junctions:.1f}"),
            *build_cells(build),
            mean_and_most(line["stats"]["labels"] for line in mapped),
            mean_and_most((line["stats"]["search_reads"] for line in card), 1),
            *(_least_ram(bench, country, storage, mapped) for storage in ("mmap", "sd")),
        )
    heading("Map", "Without", "Scans", "Labels", "Reads")
    for country in chosen:
        wanted = _costs(_routes(bench, country))
        for without in ("", *PARTS, "landmarks,separators", ",".join(PARTS)):
            flags = ["--without", without] if without else []
            mapped = _routes(bench, country, *flags)
            card = _routes(bench, country, *flags, "--storage", "sd")
            if _costs(mapped) != wanted:
                raise Failure(f"{country.name}: the costs change without {without}")
            counts = (mapped, "scans"), (mapped, "labels"), (card, "search_reads")
            means = (mean(line["stats"][name] for line in lines) for lines, name in counts)
            row(country.name, without or "nothing", *(f"{value:.1f}" for value in means))

"""Size and whole-process time beside Routino. It needs Debian's package `routino`."""

from pathlib import Path

from .process import Bench, Failure, heading, must, row, run, table

MAPS = ("porto", "milan", "malta")


def _times(bench: Bench, image: Path, database: Path, pair: dict[str, str]) -> list[float]:
    """The seconds that each takes from coordinates to a GPX track; none unless both find one."""
    lat1, lon1, lat2, lon2 = (
        pair[f"{end}_{axis}"] for end in ("from", "to") for axis in ("lat", "lon")
    )
    ours = run(
        *(bench.cairnway, "route", image, f"--from={lat1},{lon1}", f"--to={lat2},{lon2}"),
        "--format=gpx",
        check=False,
    )
    theirs = run(
        *("routino-router-slim", f"--dir={database}", "--transport=motorcar", "--quickest"),
        *(f"--lat1={lat1}", f"--lon1={lon1}", f"--lat2={lat2}", f"--lon2={lon2}"),
        *("--output-gpx-track", "--output-stdout", "--quiet"),
        check=False,
    )
    return [ours.seconds, theirs.seconds] if ours and theirs else []


def compare(bench: Bench) -> None:
    """Three profiles against Routino's database, and the car pairs, by each program in turn."""
    heading(
        *("Map", "Image", "Compact", "Routino's", "Share", "Compact"),
        *("Pairs", "A process", "Routino's", "Times as fast"),
    )
    for name in MAPS:
        source, image = bench.data / f"osm/{name}.osm.pbf", bench.work / f"{name}.cwm"
        build = bench.cairnway, "build", source, "--profiles", "car,bike,foot", "-o", image
        must(*build, "--compact")
        compact = image.stat().st_size
        must(*build)
        database = bench.work / f"{name}-routino"
        database.mkdir(exist_ok=True)
        must("planetsplitter", f"--dir={database}", "--loggable", source)
        own = image.stat().st_size, compact
        other = sum(file.stat().st_size for file in database.glob("*.mem"))

        pairs = table(bench.data / f"expected/{name}-car.csv")
        times = [both for pair in pairs if (both := _times(bench, image, database, pair))]
        if not times:
            raise Failure(f"{name}: no pair was routed by both programs")
        ours, theirs = (1e3 * sum(seconds) / len(times) for seconds in zip(*times, strict=True))
        row(
            name,
            *(f"{size:,}" for size in (*own, other)),
            *(f"{size / other:.0%}" for size in own),
            len(times),
            f"{ours:.1f} ms",
            f"{theirs:.0f} ms",
            f"{theirs / ours:.0f}",
        )

"""What the programs that search for places must print."""

import string
from pathlib import Path

from .desktop import Desktop, Line, Position, json_lines

SEARCHES = ("text", "nearest", "along the route", "where am I", "next letters")


def _line(place: Line) -> str:
    numbers = [round(place[f"entrance_{part}"] * 1e7) for part in ("lat", "lon")]
    numbers += [place["distance_m"], place.get("ahead_m", 0)]
    texts = (place.get("street") or place["name"], place.get("number", ""), place.get("town", ""))
    return f"{' '.join(map(str, numbers))} {'|'.join(texts)}"


def expected(
    desktop: Desktop, image: Path, ends: tuple[Position, Position], kind: str, text: str
) -> list[str]:
    """The desktop's results of each search, each followed by `#`."""
    start, end = (f"{lat / 1e7},{lon / 1e7}" for lat, lon in ends)

    def find(*arguments: str) -> Line:
        return json_lines(desktop.call("find", image, *arguments, "--json"))[0]

    lines: list[str] = []
    for arguments in (
        [text, f"--near={start}"],
        ["--kind", kind, f"--near={start}"],
        ["--kind", kind, f"--from={start}", f"--to={end}"],
        [f"--at={start}"],
    ):
        lines += [*map(_line, find(*arguments)["results"]), "#"]
    letters = find(text[:3], "--next-letters")["next_letters"]
    allowed = (key for key in string.ascii_lowercase if letters is None or key in letters)
    return [*lines, "".join(allowed), "#"]

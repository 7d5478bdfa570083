"""Made-up hills, and what the programs that read heights must print on them."""

import math
import struct
from pathlib import Path

from .desktop import Line

SIDE = 1201


def write_tile(tile: Path) -> None:
    """Writes an SRTM tile with ridges 80 m high, about 700 m apart from north to south."""
    heights = (round(50 + 40 * math.sin(row * 0.8)) for row in range(SIDE))
    tile.write_bytes(b"".join(struct.pack(">h", height) * SIDE for height in heights))


def expected(route: Line) -> list[str]:
    """A line for each sample, one for the ascent and the descent, and one for each climb."""
    fields = ("start_m", "length_m", "gain_m", "grade_percent")
    rows = [*route["elevation"], [route["ascent_m"], route["descent_m"]]]
    rows += [[climb[field] for field in fields] for climb in route["climbs"]]
    return [" ".join(str(round(number * 10)) for number in row) for row in rows]

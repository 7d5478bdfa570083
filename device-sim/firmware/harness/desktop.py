"""The desktop's maps and answers, which the board's are checked against."""

import json
import math
import subprocess
from functools import reduce
from itertools import pairwise
from operator import xor
from pathlib import Path
from typing import Any

Line = dict[str, Any]
Position = tuple[int, int]

METRES_A_DEGREE = 111_195
SPEED_M_S = 10


class Desktop:
    """The `cairnway` command, and a folder for what it makes."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary, self.folder = binary, folder

    def call(self, *arguments: object) -> str:
        """What it prints."""
        done = subprocess.run([self.binary, *map(str, arguments)], capture_output=True, text=True)
        expect(done.returncode == 0, f"cairnway {arguments}: {done.stderr}")
        return done.stdout

    def build(self, name: str, *arguments: object) -> Path:
        """A new image."""
        self.call("build", *arguments, "-o", self.folder / name)
        return self.folder / name

    def routes(self, image: Path, pairs: Path) -> list[Line]:
        """The answer to each row, in full."""
        return json_lines(self.call("route", image, "--pairs", pairs, "--geometry"))

    def route(self, image: Path, *places: Position) -> Line:
        """The route through these places."""
        start, *vias, end = (f"{lat / 1e7},{lon / 1e7}" for lat, lon in places)
        ends = [f"--from={start}", *(f"--via={via}" for via in vias), f"--to={end}"]
        return json_lines(self.call("route", image, *ends, "--format", "json"))[0]


def expect(holds: bool, otherwise: object) -> None:
    """An assertion that no flag of Python's turns off."""
    if not holds:
        raise AssertionError(otherwise)


def json_lines(text: str) -> list[Line]:
    """One object a line."""
    return [json.loads(line) for line in text.splitlines()]


def points(route: Line) -> list[Position]:
    """The geometry in 1e-7 degree, as the core gives it: no point repeats the one before."""
    units = [(round(lat * 1e7), round(lon * 1e7)) for lon, lat in route["geometry"]]
    return units[:1] + [point for before, point in pairwise(units) if point != before]


def essence(route: Line) -> object:
    """What the board and the desktop must agree on."""
    if route["status"] != "ok":
        return route["status"]
    figures = [route[name] for name in ("cost", "exact", "distance_m", "duration_s")]
    turns = [(turn["street"], turn["distance_m"]) for turn in route["instructions"]]
    return figures, points(route), turns


def drive(route: Line) -> bytes:
    """What a receiver says along `route`, once a second."""
    sentences: list[str] = []
    ahead = 0.0
    for (lon, lat), (next_lon, next_lat) in pairwise(route["geometry"]):
        east, north = (next_lon - lon) * math.cos(math.radians(lat)), next_lat - lat
        metres = math.hypot(east, north) * METRES_A_DEGREE
        course = math.degrees(math.atan2(east, north)) % 360
        while ahead < metres:
            share = ahead / metres
            at = lat + north * share, lon + (next_lon - lon) * share
            sentences.append(rmc(len(sentences), *at, course))
            ahead += SPEED_M_S
        ahead -= metres
    return "".join(sentences).encode()


def rmc(second: int, lat: float, lon: float, course: float) -> str:
    """One sentence."""

    def angle(degrees: float, digits: int, hemispheres: str) -> str:
        whole, minutes = divmod(abs(degrees) * 60, 60)
        return f"{whole:0{digits}.0f}{minutes:08.5f},{hemispheres[degrees < 0]}"

    clock = f"{second // 3600:02}{second // 60 % 60:02}{second % 60:02}.00"
    place = f"{angle(lat, 2, 'NS')},{angle(lon, 3, 'EW')}"
    body = f"GPRMC,{clock},A,{place},{SPEED_M_S * 1.944:.1f},{course:.1f},010524,,,A"
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"

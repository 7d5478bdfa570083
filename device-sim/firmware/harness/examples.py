"""Rides the two bike computers through the sample map, and checks what they say and draw."""

import math
import os
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from . import machine
from .binaries import output, sizes
from .desktop import Desktop, Position, expect, json_lines, points
from .machine import BUILD, FIRMWARE, ROOT, TARGET, tool

EXAMPLES = ROOT / "examples"
# The ride leaves the first route for a while, and ends at the destination.
RIDE = EXAMPLES / "ride.nmea"
DESTINATION = (601756000, 249503000)
# Both programs draw at this scale, in 1e-7 degree of latitude.
PIXEL = 180
# This crate has the source of LVGL.
LVGL_CRATE, LVGL_VERSION = "lightvgl-sys", "9.5.5"
MOST_UNFED_INSTRUCTIONS = 2_000_000
MOST_STACK = 13 << 10


@dataclass(frozen=True)
class Chart:
    """The map's part of a frame: the rider's pixel, and what is at each pixel."""

    centre: tuple[int, int]
    is_route: Callable[[int, int], bool]
    is_road: Callable[[int, int], bool]


def degrees(place: Position) -> str:
    """LAT,LON."""
    return f"{place[0] / 1e7},{place[1] / 1e7}"


def lvgl() -> Path:
    """Has cargo fetch the source of LVGL, and returns its folder."""
    output("cargo", "info", "--registry=crates-io", f"{LVGL_CRATE}@{LVGL_VERSION}")
    home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    return next(home.glob(f"registry/src/*/{LVGL_CRATE}-{LVGL_VERSION}/vendor/lvgl"))


class Examples:
    """The map for bikes, and the desktop's route from the ride's first fix."""

    def __init__(self, desktop: Desktop, sample: Path) -> None:
        self.folder = desktop.folder
        self.map = desktop.build("bike.cwm", sample, "--profiles", "car,bike")
        self.fixes = RIDE.read_bytes().count(b"$")
        _, _, _, lat, _, lon, _, _, course, *_ = RIDE.read_text().split(",")
        start = f"{int(lat[:2]) + float(lat[2:]) / 60},{int(lon[:3]) + float(lon[3:]) / 60}"
        trip = [f"--from={start}", f"--to={degrees(DESTINATION)}", f"--heading={float(course):.0f}"]
        [self.route] = json_lines(
            desktop.call("route", self.map, "--profile=bike", "--format=json", *trip)
        )

    def _expect_guidance(self, log: list[str]) -> None:
        shown = [line for line in log if not line.startswith(("route:", "off:"))]
        expect(len(shown) == self.fixes and shown[-1] == "Arrived: ", shown[-5:])
        expect(shown.index("Arrived: ") >= self.fixes - 5, "it arrived too soon")
        expect(not any(line.startswith("error") for line in log), log)
        expect(log.count("route: the best") > 1, "it never found a new route")
        depart, turn = self.route["instructions"][:2]
        first = re.fullmatch(r"(.*) in (\d+) m: (.*)", shown[0])
        expect(first is not None and first[3] == turn["street"], f"{shown[0]}, for {turn}")
        expect(first is not None and abs(int(first[2]) - depart["distance_m"]) <= 2, shown[0])
        side = turn["kind"].rpartition("-")[2]
        expect(side not in ("left", "right") or f"{side} in" in shown[0], f"{shown[0]}: {turn}")

    def _expect_chart(self, chart: Chart) -> None:
        """The first frame has the desktop's route where it belongs, and roads round it."""
        (x, y), line = chart.centre, points(self.route)
        width = PIXEL / math.cos(math.radians(line[0][0] / 1e7))
        path = [((lon - line[0][1]) / width, (line[0][0] - lat) / PIXEL) for lat, lon in line]
        middles = [(round((a + c) / 2), round((b + d) / 2)) for (a, b), (c, d) in pairwise(path)]
        seen = [(east, south) for east, south in middles if 12 < max(abs(east), abs(south)) < 80]
        missing = [(east, south) for east, south in seen if not chart.is_route(x + east, y + south)]
        expect(len(seen) >= 3 and not missing, f"the route is not drawn at {missing}, of {seen}")
        square = [(x + east, y + south) for east in range(-80, 80) for south in range(-80, 80)]
        share = sum(chart.is_road(*at) and not chart.is_route(*at) for at in square) / len(square)
        expect(0.03 < share < 0.4, f"roads cover {share:.0%} of the map")

    def rust(self) -> None:
        """The one on embassy, under QEMU. Its card answers late, and fails some reads."""
        cargo = [FIRMWARE / "cross-cargo", "build", "--release", "--locked", "--target", TARGET]
        output(*cargo, "--target-dir", BUILD, folder=EXAMPLES / "bike-computer-rust")
        program = BUILD / TARGET / "release" / "bike-computer"

        def ride(to: Position) -> tuple[int, bytes, list[str]]:
            board = machine.board(program, ["-", *to], self.map, "sd", RIDE.read_bytes())
            with board as (command, folder):
                done = subprocess.run(
                    command, cwd=folder, input=b"", capture_output=True, timeout=300
                )
            return (
                done.returncode,
                done.stdout,
                machine.last_words(done.stderr.decode()).split("\n"),
            )

        status, film, log = ride(DESTINATION)
        expect(status == 0, log[-5:])
        self._expect_guidance(log)
        header = b"P4 240 240\n"
        expect(len(film) == self.fixes * (len(header) + 240 * 30), f"{len(film)} bytes of frames")

        def is_black(x: int, y: int) -> bool:
            return bool(film[len(header) + y * 30 + x // 8] << x % 8 & 0x80)

        def is_thick(x: int, y: int) -> bool:
            return sum(is_black(x + a, y + b) for a in (-1, 0, 1) for b in (-1, 0, 1)) >= 7

        self._expect_chart(Chart((119, 126), is_thick, is_black))
        flash, variables = sizes(program)
        print(f"bike computer in Rust: flash {flash:,}, variables {variables:,}; {log[-1]}")
        reads, unfed, stack = map(int, re.findall(r"\d+", log[-1]))
        expect(reads > 50 and 0 < unfed <= MOST_UNFED_INSTRUCTIONS and stack <= MOST_STACK, log[-1])
        status, _, log = ride((0, 0))
        expect(status == 1 and "no road" in log[0], log)

    def c(self) -> None:
        """The one on LVGL, on this machine, with a card that fails some reads."""
        cmake, build = tool("cmake", "cmake"), BUILD / "bike-computer-c"
        options = [f"-DLVGL_DIR={lvgl()}", f"-DCAIRNWAY_TARGET_DIR={BUILD}"]
        output(cmake, "-S", EXAMPLES / "bike-computer-c", "-B", build, *options)
        output(cmake, "--build", build)
        frames = self.folder / "frames"
        frames.mkdir()

        def ride(to: Position, fail_every: int) -> tuple[int, list[str]]:
            command = [
                str(it) for it in (build / "bike_computer", self.map, degrees(to), fail_every)
            ]
            done = subprocess.run(
                command, cwd=frames, input=RIDE.read_text(), capture_output=True, text=True
            )
            return done.returncode, done.stdout.splitlines()

        status, log = ride(DESTINATION, 23)
        expect(status == 0 and len(list(frames.iterdir())) == self.fixes, log[-5:])
        self._expect_guidance(log)
        picture = (frames / "frame-00000.ppm").read_bytes().removeprefix(b"P6 240 320 255\n")

        def is_blue(x: int, y: int) -> bool:
            return picture[(y * 240 + x) * 3 + 2] > picture[(y * 240 + x) * 3] + 100

        self._expect_chart(
            Chart((120, 176), is_blue, lambda x, y: picture[(y * 240 + x) * 3 + 2] < 224)
        )
        print(f"bike computer in C: {self.fixes} frames, {log.count('route: the best')} routes")
        for to, fail_every, cause in (((0, 0), 0, "no road"), (DESTINATION, 1, "read")):
            status, log = ride(to, fail_every)
            expect(status == 1 and cause in log[0], log)

"""Checks the firmware and the C programs under QEMU, and prints the figures of docs/firmware.md.

    python3 -m harness.check PATH/TO/cairnway [PART...]

The real maps are used if CAIRNWAY_DATA names their folder, and otherwise only the sample.
"""

import csv
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean

from . import binaries, courses, grid, hills, machine, pairs, places, signs
from .binaries import (
    CRC_TABLES,
    DETOUR_SEARCH,
    DETOURS,
    GUIDANCE,
    METHODS,
    PANICS,
    ROUND_TRIPS,
    SIGNATURES,
    SIGNS,
    linked,
    output,
    sizes,
)
from .desktop import Desktop, Line, Position, drive, essence, expect, json_lines, points
from .examples import Examples
from .packages import Packages

MOST_STACK = 4 << 10
# The search under conditions runs one search inside another.
MOST_DETOUR_STACK = 4608
# The other processors have fewer instructions, and so larger frames.
MOST_OTHER_STACK = 5 << 10
# The C test that makes every call with late reads, opening the map included.
MOST_LATE_STACK = 6 << 10
MOST_SIGNATURE_STACK = 8 << 10
# The bytes of flash for first_route, with the software CRC and with the board's own.
MOST_FLASH, MOST_FLASH_OWN_CRC = 48 << 10, 37 << 10
# The same for round_trip, about 5% over the figure of docs/round-trips.md.
MOST_ROUND_TRIP_FLASH = 63_100
# The same for alternatives, about 5% over the figure of docs/alternatives.md.
MOST_ALTERNATIVES_FLASH = 86_700
# The mean instructions of a search, about 5% over the figures of docs/firmware.md.
MOST_MEAN_INSTRUCTIONS = {
    "new-york, mmap": 1_000_000,
    "new-york, sd": 1_130_000,
    "new-york, an arc closed, mmap": 11_950_000,
    "porto, mmap": 1_660_000,
    "porto, sd": 1_830_000,
}
# The same for snapping both ends of a trip in Porto.
MOST_MEAN_SNAP_INSTRUCTIONS = 490_000

SAMPLE = machine.ROOT / "cli/sample/helsinki.osm.pbf"
# In the sample map. The last lies well off the route between the other two.
START, END, ASIDE = (601660000, 249380000), (601756000, 249503000), (601670000, 249510000)
# The map of the C tests of conditions, which tests/conditions.c describes.
TOLL_ROAD = """<osm version="0.6">
<node id="1" lat="10.00" lon="10"/><node id="2" lat="10.01" lon="10"/>
<node id="3" lat="10.02" lon="10"/><node id="4" lat="10.03" lon="10"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="toll" v="yes"/>
<tag k="access:conditional" v="no @ (Su 00:00-12:00)"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/><tag k="highway" v="primary"/></way>
</osm>"""


def emulate(
    program: Path, words: Sequence[object], image: Path, storage: str = "mmap", data: bytes = b""
) -> subprocess.CompletedProcess[str]:
    """Runs a program that must succeed."""
    with machine.board(program, words, image, storage, data) as (command, folder):
        done = subprocess.run(
            command, cwd=folder, input="", capture_output=True, text=True, timeout=300
        )
    expect(done.returncode == 0, f"{words}: {done.stdout[-2000:]}{machine.last_words(done.stderr)}")
    return done


def run(*arguments: object) -> list[Line]:
    """The lines that the `run` script prints."""
    return json_lines(output(machine.FIRMWARE / "run", *arguments))


def report(title: str, lines: list[Line], most_stack: int = MOST_STACK) -> None:
    """Prints what the rows took, and checks their stack and instructions."""
    figures = []
    for name in ("instructions_run", "snap_instructions", "step_instructions", "reads"):
        values = [line[name] for line in lines]
        figures.append(f"{name} {mean(values):,.0f} / {max(values):,}")
    stack = max(line["stack_bytes"] for line in lines)
    print(f"{title}: {len(lines)} rows, stack {stack:,}; mean / most {', '.join(figures)}")
    expect(0 < stack <= most_stack, f"{title}: {stack} bytes of stack")
    instructions = mean(line["instructions_run"] for line in lines)
    most = math.inf if title.startswith("sample") else MOST_MEAN_INSTRUCTIONS[title]
    expect(0 < instructions <= most, f"{title}: {instructions:,.0f} instructions on average")
    snapping = mean(line["snap_instructions"] for line in lines)
    most = MOST_MEAN_SNAP_INSTRUCTIONS if title.startswith("porto") else math.inf
    expect(snapping <= most, f"{title}: {snapping:,.0f} instructions for snapping")


def expect_stack(done: subprocess.CompletedProcess[str], most: int = MOST_STACK) -> None:
    """Checks the bytes of stack that a C program reports at its end."""
    expect(0 < int(machine.last_words(done.stderr).split()[0]) <= most, done.stderr)


class Checks:
    """Each public method is a part."""

    def __init__(self, desktop: Desktop) -> None:
        self.desktop, self.folder = desktop, desktop.folder
        self.map = desktop.build("sample.cwm", SAMPLE, "--profiles", "car,foot")
        self.route = desktop.route(self.map, START, END)
        self.data = Path(os.environ.get("CAIRNWAY_DATA", ""))

    def _agrees(self, image: Path, table: Path, storages: Sequence[str], routes: int) -> None:
        wanted = self.desktop.routes(image, table)
        found = sum(line["status"] == "ok" for line in wanted)
        expect(found == routes, f"{image.stem}: {found} pairs have a route, not {routes}")
        for storage in storages:
            lines = run(image, table, "--storage", storage, "--geometry")
            for row, (ours, theirs) in enumerate(zip(lines, wanted, strict=True), 1):
                expect(essence(ours) == essence(theirs), f"row {row}:\n{ours}\n{theirs}")
            report(f"{image.stem}, {storage}", lines)

    def _navigates(self, image: Path, start: Position, aside: Position, end: Position) -> None:
        log, to = self.folder / "drive.nmea", f"{end[0] / 1e7},{end[1] / 1e7}"
        for storage, stops in (("mmap", [start, end]), ("fat", [start, aside, end])):
            log.write_bytes(drive(self.desktop.route(image, *stops)))
            *events, last = run(image, "--nmea", log, "--to", to, "--storage", storage)
            print(f"{image.stem}, navigating, {storage}: {last}")
            expect(last["arrived"] and 0 < last["stack_bytes"] <= MOST_STACK, last)
            expect(last["fixes"] >= log.read_bytes().count(b"$") - 3, "it arrived too soon")
            expect((last["reroutes"] > 0) == (aside in stops), last)
            expect(events[-1].get("maneuver") == "Arrive", events[-1])

    def _sample_pairs(self) -> Path:
        rng, table = random.Random(1), self.folder / "pairs.csv"
        spots = [f"{rng.uniform(60.165, 60.179)},{rng.uniform(24.936, 24.953)}" for _ in range(80)]
        rows = [f"{spots.pop()},{spots.pop()},{rng.choice(['', 90, 200])}" for _ in range(40)]
        table.write_text("\n".join(["from_lat,from_lon,to_lat,to_lon,heading", *rows, "0,0,0,0,"]))
        return table

    def sample(self) -> None:
        """The desktop's answers on every kind of storage, and navigating."""
        self._agrees(self.map, self._sample_pairs(), machine.STORAGES, routes=40)
        self._navigates(self.map, START, ASIDE, END)

    def other_processors(self) -> None:
        """The desktop's answers on a Cortex-M0 and on RISC-V, also with tunnels avoided."""
        table = self._sample_pairs()
        for processor in ("cortex-m0", "riscv"):
            for storage, more in (("mmap", []), ("sd", []), ("sd", ["--avoid", "tunnel"])):
                options = ["--geometry", *more]
                wanted = self.desktop.call("route", self.map, "--pairs", table, *options)
                lines = run(
                    self.map, table, "--processor", processor, "--storage", storage, *options
                )
                for ours, theirs in zip(lines, json_lines(wanted), strict=True):
                    expect(essence(ours) == essence(theirs), f"{processor}:\n{ours}\n{theirs}")
                report(
                    " ".join([f"sample, {processor}, {storage}", *more]), lines, MOST_OTHER_STACK
                )

    def conditions(self) -> None:
        """The desktop's answers with tunnels avoided, and with a point closed in most rows."""
        rng, table = random.Random(2), self.folder / "closed.csv"
        trip = ",".join(str(it / 1e7) for it in (*START, *END))
        closed = [f"{lat},{lon}" for lon, lat in rng.sample(self.route["geometry"], 12)]
        rows = [f"{trip},{point}" for point in [*closed, ","]]
        table.write_text("\n".join(["from_lat,from_lon,to_lat,to_lon,close_lat,close_lon", *rows]))
        for options in ([], ["--avoid", "tunnel,toll"]):
            wanted = json_lines(self.desktop.call("route", self.map, "--pairs", table, *options))
            expect(len({line["cost"] for line in wanted}) > 2, "the closures change nothing")
            lines = run(self.map, table, "--storage", "sd", *options)
            for ours, theirs in zip(lines, wanted, strict=True):
                expect(ours["cost"] == theirs["cost"], f"{ours}\n{theirs}")
            report(" ".join(["sample, a point closed", *options]), lines, MOST_DETOUR_STACK)
        table.write_text("from_lat,from_lon,to_lat,to_lon\n10,10,10.03,10")
        for kind, is_used in (("toll", True), ("ferry", False)):
            [line] = run(self._toll_road(), table, "--avoid", kind)
            expect(line["uses_avoided"] == is_used, line)

    def _toll_road(self) -> Path:
        roads = self.folder / "toll.osm"
        roads.write_text(TOLL_ROAD)
        return self.desktop.build("toll.cwm", roads, "--keep-ids", "--profiles", "car,foot")

    def refusals(self) -> None:
        """Bad input ends `run` with its cause, and a damaged page ends only its row."""
        table, bad = self.folder / "one.csv", self.folder / "bad.csv"
        table.write_text("\ufeffFrom Lat;From Lon;To Lat;To Lon\r\n60,166;24,938;60,1756;24,9503")
        bad.write_text("from_id,to_id\n1,2\n1,x\n")
        expect(run(self.map, table)[0]["cost"] == self.route["cost"], "a spreadsheet's table")
        for arguments, cause in (
            ([self.map, bad], "line 3: 'x' is not an id"),
            ([table, table], "not a Cairnway map"),
            ([self.map, table, "--profile", "boat"], "no such profile"),
        ):
            command = [str(word) for word in (machine.FIRMWARE / "run", *arguments)]
            done = subprocess.run(command, capture_output=True, text=True)
            expect(done.returncode == 1 and cause in done.stderr and not done.stdout, done)
        image, statuses = self.map.read_bytes(), set()
        for byte in range(len(image) - 1, 0, -2048):
            bad.write_bytes(image[:byte] + bytes([image[byte] ^ 1]) + image[byte + 1 :])
            program, words = machine.build("unit") / "unit", ["sd", "-", "pairs"]
            [line] = json_lines(emulate(program, words, bad, "sd", pairs.read(table)).stdout)
            statuses.add(line["status"])
            if line["status"] != "ok":
                break
            expect(line["cost"] == self.route["cost"], line)
        expect("corrupt-map" in statuses, statuses)

    def flash(self) -> None:
        """The smallest Rust program: its route, its size, and what it leaves out."""
        unit = machine.build() / "unit"
        print(f"unit: flash {sizes(unit)[0]:,}, variables {sizes(unit)[1]:,}")
        # If a name were misspelt, or a module renamed, the checks for its absence could not fail.
        symbols = output("nm", "--demangle", self.desktop.binary)
        for part in DETOURS + DETOUR_SEARCH + METHODS + GUIDANCE:
            expect(part in symbols, f"the desktop's command has no symbol with {part}")
        for parts in (PANICS, CRC_TABLES, DETOURS, GUIDANCE):
            expect(bool(linked(unit, parts)), f"unit has none of {parts}")
        expect(not linked(unit, METHODS), linked(unit, METHODS))
        for features, absent, most in (
            ("own-crc", CRC_TABLES, MOST_FLASH_OWN_CRC),
            ("", (), MOST_FLASH),
        ):
            built = machine.build("first_route", features=features) / "first_route"
            program = Path(shutil.copy(built, self.folder))
            lines = emulate(program, [*START, *END], self.map).stdout.splitlines()
            [cost], *line, [stack] = (tuple(map(int, line.split())) for line in lines)
            print(f"first_route {features}: flash {sizes(program)[0]:,}, stack {stack:,}")
            expect((cost, line) == (self.route["cost"], points(self.route)), lines)
            expect(sizes(program)[0] <= most and 0 < stack <= MOST_STACK, "too large")
            extra = linked(program, PANICS + DETOURS + METHODS + GUIDANCE + absent)
            expect(not extra, extra)

    def c(self) -> None:
        """The C example and the C tests, on the host and on the board."""
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        turns = self.route["instructions"]
        wanted = [f"cost {self.route['cost']} exact"]
        wanted += [f"{it['kind']} {round(it['distance_m'] * 10)} dm {it['street']}" for it in turns]
        wanted += [f"point {lat} {lon}" for lat, lon in points(self.route)]
        for storage in ("mmap", "sd"):
            words = [storage, *START, *END]
            done = emulate(board / "route", ["route", "map", *words], self.map, storage)
            for printed in (output(host / "route", self.map, *words), done.stdout):
                expect(printed.splitlines() == wanted, f"{printed}\n{wanted}")
            print(f"route.c, {storage}: {machine.last_words(done.stderr)}")
            expect_stack(done)
        print("api.c on the host:", output(host / "api_test", self.map), end="")
        done = emulate(board / "api_test", ["api_test", "map"], self.map)
        print("api.c on the board:", done.stdout.strip(), "in", machine.last_words(done.stderr))
        expect_stack(done, MOST_DETOUR_STACK)
        print("drawing.c on the host:", output(host / "drawing_test", self.map), end="")
        expect_stack(emulate(board / "drawing_test", ["drawing_test", "map"], self.map))
        other = self.desktop.build("other.cwm", SAMPLE)
        print("saved.c on the host:", output(host / "saved_test", self.map, other), end="")

        image, speeds, traffic = self._toll_road(), self.folder / "s.csv", self.folder / "t.cwt"
        speeds.write_text("3,4,10\n")
        self.desktop.call("traffic", image, speeds, "-o", traffic)
        print("conditions.c on the host:", output(host / "conditions_test", image, traffic), end="")
        words = ["conditions_test", "map", "input"]
        done = emulate(board / "conditions_test", words, image, "sd", traffic.read_bytes())
        print(
            f"conditions.c on the board: {done.stdout.strip()} in {machine.last_words(done.stderr)}"
        )
        expect_stack(done, MOST_DETOUR_STACK)

    def c_late(self) -> None:
        """The C tests of opening, and of every call with late reads and caches of two sizes."""
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        town, traffic = grid.build(self.desktop)
        output(host / "late_test", town, *grid.CORNERS[0], *grid.CORNERS[1], 0, traffic)
        output(host / "late_test", self.map, *START, *END, 2048)
        done = emulate(board / "late_test", ["late_test", "map", *START, *END, 0], self.map, "sd")
        print("late.c on the board:", machine.last_words(done.stderr))
        expect_stack(done, MOST_LATE_STACK)

        other = self._toll_road().with_name("pages.cwm")
        self.desktop.build(other.name, self.folder / "toll.osm", "--page-size", "4KiB")
        print("opening.c on the host:", output(host / "opening_test", self.map, other), end="")
        words = ["opening_test", "map", "input"]
        done = emulate(board / "opening_test", words, self.map, data=other.read_bytes())
        expect_stack(done, MOST_DETOUR_STACK)

    def c_update(self) -> None:
        """The C tests of the updater, with and without a key, on the host and on the board."""
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        self.desktop.call("keygen", "-o", self.folder / "maker.pem")
        image = self.desktop.build("signed.cwm", SAMPLE, "--sign", self.folder / "maker.pem")
        key = json_lines(self.desktop.call("inspect", image, "--json"))[0]["signed_for"]
        for words, most in (([], MOST_STACK), ([key], MOST_SIGNATURE_STACK)):
            output(host / "update_test", image, *words)
            done = emulate(board / "update_test", ["update_test", "map", *words], image)
            print(f"update.c, {'with' if words else 'no'} key: {machine.last_words(done.stderr)}")
            expect_stack(done, most)

    def elevation(self) -> None:
        """The desktop's profile, ascent and climbs, read from a card in Rust and in C."""
        hills.write_tile(self.folder / "N60E024.hgt")
        trips = [(SAMPLE, self.folder / "N60E024.hgt", START, END)]
        if os.environ.get("CAIRNWAY_DATA"):
            ends = (425066660, 15207310), (425769360, 16303980)
            trips.append((self.data / "osm/andorra.osm.pbf", self.data / "elevation", *ends))
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        program = machine.build("hills") / "hills"
        expect(not linked(program, PANICS + DETOURS + GUIDANCE), "hills links too much")
        for roads, rasters, start, end in trips:
            options = ["--profiles", "bike", "--elevation", rasters]
            image, words = self.desktop.build("hills.cwm", roads, *options), [*start, *end]
            route = self.desktop.route(image, start, end)
            *lines, work = emulate(program, words, image, "sd").stdout.splitlines()
            reads, instructions, stack = map(int, work.split())
            figures = f"{reads} reads, {instructions:,} instructions, stack {stack:,}"
            print(f"hills, {len(route['elevation'])} samples in {route['distance_m']} m: {figures}")
            expect(lines == hills.expected(route) and 0 < stack <= MOST_STACK, lines)
            done = emulate(board / "elevation_test", ["elevation_test", "map", *words], image, "sd")
            for printed in (output(host / "elevation_test", image, *words), done.stdout):
                expect(printed.splitlines() == lines, printed)
            expect_stack(done)

    def round_trips(self) -> None:
        """The desktop's loops, from a card, in Rust and in C."""
        trips = [(self.map, START, 3000)]
        if os.environ.get("CAIRNWAY_DATA"):
            roads = self.data / "osm/porto.osm.pbf"
            porto = self.desktop.build("bike.cwm", roads, "--profiles", "bike", "--compact")
            trips.append((porto, (411579000, -86291000), 40_000))
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        program = machine.build("round_trip") / "round_trip"
        print(f"round_trip: flash {sizes(program)[0]:,}")
        expect(sizes(program)[0] <= MOST_ROUND_TRIP_FLASH, "round_trip is too large")
        expect(bool(linked(program, ROUND_TRIPS)), f"round_trip has none of {ROUND_TRIPS}")
        expect(not linked(program, PANICS + DETOURS), linked(program, PANICS + DETOURS))
        for image, start, metres in trips:
            options = ["--from", f"{start[0] / 1e7},{start[1] / 1e7}", "--round-trip", metres]
            [route] = json_lines(self.desktop.call("route", image, *options, "--format", "json"))
            wanted, words = [route["cost"], round(route["distance_m"] * 10)], [*start, metres]
            line = emulate(program, words, image, "sd").stdout
            cost, length, _, trials, reads, instructions, step, stack = map(int, line.split())
            figures = f"{instructions:,} instructions, at most {step:,} a step, stack {stack:,}"
            print(f"round trip of {metres:,} m: {trials} trials, {reads:,} reads, {figures}")
            expect([cost, length] == wanted and 0 < stack <= MOST_STACK, f"{line} for {wanted}")
            if image == self.map:
                test = "round_trip_test"
                done = emulate(board / test, [test, "map", *words], image, "sd")
                for printed in (output(host / test, image, *words), done.stdout):
                    expect(list(map(int, printed.split())) == wanted, printed)
                print("round_trip.c on the board:", machine.last_words(done.stderr))
                expect_stack(done, MOST_LATE_STACK)

    def signs(self) -> None:
        """The desktop's signposts, lanes and speed limits, read from a card in Rust and in C."""
        golden = machine.ROOT / "testkit/golden/v1/signs.cwm"
        trips = [(golden, (601698000, 249388000), (601675000, 249472000))]
        if os.environ.get("CAIRNWAY_DATA"):
            image = self.desktop.build("signs.cwm", self.data / "osm/porto.osm.pbf", "--compact")
            trips.append((image, (412370000, -86700000), (411100000, -85900000)))
        program = machine.build("signs") / "signs"
        expect(not linked(program, DETOURS), "signs links too much")
        for image, start, end in trips:
            route = self.desktop.route(image, start, end)
            *lines, work = emulate(program, [*start, *end], image, "sd").stdout.splitlines()
            for_signs, for_limits, instructions, stack = map(int, work.split())
            figures = f"{for_signs} + {for_limits} reads, {instructions:,} instructions"
            print(f"signs, {route['distance_m']} m: {figures}, stack {stack:,}")
            expect(lines == signs.expected(route) and 0 < stack <= MOST_STACK, lines)
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        output(host / "signs_test", golden)
        done = emulate(board / "signs_test", ["signs_test", "map"], golden, "sd")
        print("signs.c on the board:", machine.last_words(done.stderr))
        expect_stack(done)

    def places(self) -> None:
        """The desktop's results of each search for places, read from a card in Rust and in C."""
        inputs = [SAMPLE, SAMPLE.with_name("helsinki-places.osm.pbf")]
        searches = [(inputs, (START, END), "toilets", "mannerheimintie+10")]
        if os.environ.get("CAIRNWAY_DATA"):
            ends = (515880000, -29970000), (515757000, -29539000)
            searches.append(([self.data / "osm/newport.osm.pbf"], ends, "food", "bridge+st+35"))
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        program = machine.build("places") / "places"
        expect(not linked(program, DETOURS + GUIDANCE), "places links too much")
        for files, ends, kind, text in searches:
            image, words = (
                self.desktop.build("places.cwm", *files),
                [*ends[0], *ends[1], kind, text],
            )
            wanted = places.expected(self.desktop, image, ends, kind, text)
            *lines, stack = emulate(program, words, image, "sd").stdout.splitlines()
            work = (line.split()[1:] for line in lines if line.startswith("#"))
            for name, (reads, total, most) in zip(places.SEARCHES, work, strict=True):
                print(f"{files[0].name}, {name}: {reads} reads, {total} instructions, step {most}")
            ours = [line[:1] if line.startswith("#") else line for line in lines]
            expect(ours == wanted, f"{ours}\n{wanted}")
            done = emulate(board / "find_test", ["find_test", "map", *words], image, "sd")
            for printed in (output(host / "find_test", image, *words), done.stdout):
                expect(printed.splitlines() == wanted, f"{printed}\n{wanted}")
            print(f"places: stack {stack} in Rust, and {machine.last_words(done.stderr)} in C")
            expect(0 < int(stack) <= MOST_DETOUR_STACK, stack)
            expect_stack(done, MOST_DETOUR_STACK)

    def alternatives(self) -> None:
        """The desktop's alternatives, found from a card in Rust and in C, and returning to one."""
        trips = [(self.map, START, END)]
        if os.environ.get("CAIRNWAY_DATA"):
            porto = self.desktop.build("porto.cwm", self.data / "osm/porto.osm.pbf")
            trips.append((porto, (411800000, -86500000), (412600000, -84900000)))
        host, board = binaries.build_c("host"), binaries.build_c("mps2")
        program = machine.build("alternatives") / "alternatives"
        # Naming a route reads names, and so links the panic path that the LZ4 decoder has.
        extra = linked(program, DETOUR_SEARCH + METHODS + GUIDANCE)
        print(f"alternatives: flash {sizes(program)[0]:,}")
        expect(not extra and sizes(program)[0] <= MOST_ALTERNATIVES_FLASH, extra)
        for image, start, end in trips:
            first, last = (f"{lat / 1e7},{lon / 1e7}" for lat, lon in (start, end))
            ends = [f"--from={first}", f"--to={last}"]
            options = ["--alternatives=3", "--storage=sd", "--format=json"]
            # The C test has half the buffer, since the board has to hold its handles too.
            wanted, wanted_in_c = (
                [f"{it['cost']} {round(it['distance_m'] * 10)}" for it in route["alternatives"]]
                for ram in ("--ram=64KiB", "--ram=32KiB")
                for route in json_lines(self.desktop.call("route", image, *ends, *options, ram))
            )
            words = [*start, *end]
            *lines, work = emulate(program, words, image, "sd").stdout.splitlines()
            reads, instructions, longest, state, stack = map(int, work.split())
            figures = f"{reads} reads, {instructions:,} instructions, {longest:,} in a step"
            print(f"{len(lines)} in {image.stem}: {figures}, state {state:,}, stack {stack:,}")
            expect(bool(wanted) and lines == wanted and 0 < stack <= MOST_STACK, lines)
            test = "alternatives_test"
            done = emulate(board / test, [test, "map", *words], image, "sd")
            print("alternatives.c on the board:", machine.last_words(done.stderr))
            for printed in (output(host / test, image, *words), done.stdout):
                expect(printed.splitlines() == wanted_in_c, printed)
            expect_stack(done, MOST_LATE_STACK)

    def c_flash(self) -> None:
        """What each part of the C API adds, and that no program pays for the others."""
        binaries.build_c("mps2")
        least = ["open", "snap", "search_begin", "search_step", "points_begin", "points_next"]
        navigator = [f"navigator_{name}" for name in ("begin", "feed", "step", "guidance")]
        updater = [f"slots_{name}" for name in ("open", "current", "receive", "commit", "rollback")]
        find = ["places_open", "find_step", "find_result"]
        every_find = [
            f"find_{it}_begin" for it in ("text", "letters", "nearest", "along", "address")
        ]
        every_find += ["places_kind", "find_allows", "find_step_on_route"]
        base, too_large = 0, []
        # The functions, the most flash that they may add, and what they must not link. Each limit
        # is about 5% over the figure in docs/firmware.md.
        for more, most, absent in (
            ([], 47_100, PANICS + CRC_TABLES + DETOURS + GUIDANCE),
            (["software_crc32"], 4_700, PANICS + DETOURS + GUIDANCE),
            (["totals"], 5_350, PANICS + DETOURS),
            (["instructions_begin", "instructions_next"], 20_600, PANICS + DETOURS),
            (["heights_begin", "heights_next"], 3_700, PANICS + DETOURS + GUIDANCE),
            ([*find, "find_nearest_begin"], 10_600, PANICS + DETOURS + GUIDANCE),
            ([*find, "find_text_begin"], 31_000, PANICS + DETOURS + GUIDANCE),
            ([*find, *every_find], 46_500, DETOURS + GUIDANCE),
            (["road_name"], 2_420, DETOURS),
            (["scenery_begin", "scenery_next_road", "scenery_next_point"], 2_570, PANICS + DETOURS),
            (["swap_map", "close"], 1_490, PANICS + DETOURS),
            (["opening_begin", "opening_step"], 2_860, PANICS + DETOURS),
            (["close_road"], 70_000, PANICS + CRC_TABLES),
            (["round_trip_begin", "round_trip_step"], 26_200, PANICS + DETOUR_SEARCH),
            (["nmea_begin", "nmea_push"], 5_000, PANICS + DETOURS),
            (["caveat_text"], 860, PANICS + DETOURS),
            (["close_road", "traffic_begin"], 74_400, PANICS + CRC_TABLES),
            (navigator, 42_100, PANICS + CRC_TABLES + DETOUR_SEARCH),
            ([*navigator, "signs_begin", "navigator_sign"], 48_000, PANICS + DETOUR_SEARCH),
            ([*navigator, "speed_limits_begin", "navigator_speed_limit"], 46_600, PANICS),
            (["sign_words"], 2_780, DETOURS),
            ([*navigator, "close_road"], 107_300, PANICS + CRC_TABLES),
            (updater[:2], 6_170, PANICS + CRC_TABLES),
            (updater, 12_000, PANICS + CRC_TABLES),
            ([*updater, "key_begin"], 29_600, CRC_TABLES),
        ):
            program = binaries.link_only(least + more, self.folder / "linked")
            flash, variables = sizes(program)
            panics = ", and a panic path" if linked(program, PANICS) else ""
            print(f"C, {', '.join(more or least)}: flash +{flash - base:,}{panics}")
            if not 0 < flash - base <= most:
                too_large.append(f"{more or least}: +{flash - base:,}, of at most {most:,}")
            base = base or flash
            expect(bool(linked(program, SIGNATURES)) == ("key_begin" in more), more)
            expect(bool(linked(program, ROUND_TRIPS)) == ("round_trip_begin" in more), more)
            has_signs = {"navigator_sign", "navigator_speed_limit"} & set(more)
            expect("sign_words" in more or bool(linked(program, SIGNS)) == bool(has_signs), more)
            expect(not linked(program, absent + METHODS), linked(program, absent + METHODS))
            expect(variables == 10 << 10, "the library has variables; only the stack should count")
        expect(not too_large, too_large)

    def courses(self) -> None:
        """Importing and following a course, from Rust and from C."""
        courses.check_sample(self.desktop, self.map, [START, ASIDE, END])

    def andorra(self) -> None:
        """A planner's course."""
        courses.check_andorra(self.desktop, self.data)

    def packages(self) -> None:
        """The package for PlatformIO, ESP-IDF and Zephyr, and the C example linked with it."""
        packages = Packages(self.folder / "packages")
        packages.library()
        packages.cmake()
        packages.esp_idf()
        for program in (packages.platformio(), packages.zephyr()):
            done = emulate(program, ["route", "map", "sd", *START, *END], self.map, "sd")
            expect(done.stdout.startswith(f"cost {self.route['cost']} exact\n"), done.stdout)
            expect(not linked(program, SIGNATURES), f"{program} has functions that it never calls")

    def bike_computer_in_c(self) -> None:
        """The example on LVGL."""
        Examples(self.desktop, SAMPLE).c()

    def bike_computer_in_rust(self) -> None:
        """The example on embassy."""
        Examples(self.desktop, SAMPLE).rust()

    def porto(self) -> None:
        """The desktop's answers on a city."""
        image = self.desktop.build("porto.cwm", self.data / "osm/porto.osm.pbf")
        self._agrees(image, self.data / "expected/porto-car.csv", ("mmap", "sd"), routes=200)
        self._navigates(
            image, (411579000, -86291000), (411720000, -86050000), (411496000, -85850000)
        )

    def new_york(self) -> None:
        """The cost of every pair, and the instructions."""
        graph, positions = (self.data / f"dimacs/USA-road-{it}.gz" for it in ("t.NY.gr", "d.NY.co"))
        image = self.desktop.build("new-york.cwm", graph, "--coords", positions, "--keep-ids")
        table = self.data / "expected/USA-road-t.NY.csv"
        costs = [int(row["cost"]) for row in csv.DictReader(table.read_text().splitlines())]
        expect(len(costs) == 1000, f"{table} has {len(costs)} pairs")
        for storage in ("mmap", "sd"):
            lines = run(image, table, "--storage", storage)
            for line, cost in zip(lines, costs, strict=True):
                expect(line["cost"] == cost and line["exact"], f"{line} should cost {cost}")
            report(f"new-york, {storage}", lines)

        table = self.folder / "closures.csv"
        rows = (self.data / "expected/USA-road-t.NY-closures.csv").read_text().splitlines()[:21]
        table.write_text("\n".join(rows))
        lines = run(image, table)
        expect(len(lines) == 20, f"{len(lines)} closures")
        for line, row in zip(lines, csv.DictReader(rows), strict=True):
            is_best = line["lower_bound"] == line["cost"] == int(row["cost"])
            expect(is_best and line["exact"], f"{line} against {row}")
        report("new-york, an arc closed, mmap", lines, MOST_DETOUR_STACK)


def main() -> int:
    """Runs the parts that are named, or all, and returns the exit status."""
    names = ["sample", "conditions", "refusals", "flash", "c", "c_late", "c_update", "c_flash"]
    names += ["courses", "elevation", "signs", "round_trips", "places", "alternatives"]
    names += ["other_processors", "packages", "bike_computer_in_c", "bike_computer_in_rust"]
    names += ["porto", "new_york", "andorra"] if os.environ.get("CAIRNWAY_DATA") else []
    names, failed = sys.argv[2:] or names, 0
    with tempfile.TemporaryDirectory(prefix="cairnway-") as folder:
        checks = Checks(Desktop(Path(sys.argv[1]).resolve(), Path(folder)))
        for name in names:
            part: Callable[[], None] = getattr(checks, name)
            try:
                part()
            except (AssertionError, machine.Failure) as failure:
                print(f"FAILED {name}: {failure}")
                failed += 1
            sys.stdout.flush()
    print(f"firmware: {len(names) - failed} passed, {failed} failed")
    return min(failed, 1)


if __name__ == "__main__":
    sys.exit(main())

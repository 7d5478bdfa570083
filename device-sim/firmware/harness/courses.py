"""Checks courses on the board, from Rust and from C, and prints the figures of docs/courses.md."""

import subprocess
from pathlib import Path

from . import binaries, machine
from .binaries import DETOURS, PANICS, linked, output, sizes
from .desktop import Desktop, Line, Position, drive, expect, json_lines

MOST_STACK = 4 << 10
# Parts of the symbols of the search, which following a course without a map must not link.
SEARCH = ("cairnway_core::search",)


def emulate(program: Path, words: list[str], image: Path, plan: Path, log: bytes) -> list[str]:
    """What a program prints and reports, when its card has `image` and `plan`."""
    with machine.board(program, words, image, "sd", log) as (command, folder):
        (folder / "plan").symlink_to(plan.resolve())
        done = subprocess.run(
            command, cwd=folder, input="", capture_output=True, text=True, timeout=600
        )
        made = (folder / "made").read_bytes().hex() if (folder / "made").exists() else ""
    expect(done.returncode == 0, f"{done.stdout[-2000:]}{machine.last_words(done.stderr)}")
    return [done.stdout, machine.last_words(done.stderr), made]


def ride(image: Path, plan: Path, profile: str, log: bytes) -> tuple[Line, bytes]:
    """The totals of the Rust firmware, and the course file that it has imported."""
    printed, _, made = emulate(machine.build("course") / "course", [profile], image, plan, log)
    *events, last = json_lines(printed)
    print(f"{plan.name}: {last}")
    expect(all(event["event"] != "error" for event in events), events)
    expect(last["arrived"] and 0 < last["stack_bytes"] <= MOST_STACK, last)
    return last, bytes.fromhex(made)


def write_gpx(path: Path, route: Line) -> None:
    """Writes `route` as a track that rises steadily, with a waypoint half-way."""
    line = route["geometry"]
    lon, lat = line[len(line) // 2]
    points = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>{10 + index}</ele></trkpt>\n'
        for index, (lon, lat) in enumerate(line)
    )
    waypoint = f'<wpt lat="{lat}" lon="{lon}"><name>Tap</name></wpt>'
    path.write_text(f"<gpx>{waypoint}<trk><trkseg>\n{points}</trkseg></trk></gpx>")


def check_sample(desktop: Desktop, image: Path, places: list[Position]) -> None:
    """A course from the first place to the last, ridden as planned and by way of the second."""
    gpx, plain, matched = (desktop.folder / it for it in ("ride.gpx", "plain.cwc", "matched.cwc"))
    planned, astray = desktop.route(image, places[0], places[-1]), desktop.route(image, *places)
    write_gpx(gpx, planned)
    desktop.call("course", gpx, "-o", plain)
    desktop.call("course", gpx, "-o", matched, "--map", image, "--profile", "car")

    last, made = ride(image, gpx, "car", drive(planned))
    expect(made == plain.read_bytes(), "the board's course file is not the desktop's")
    expect(last["off_course_alarms"] == 0 and last["waypoints"] == 1, last)
    last, _ = ride(image, matched, "car", drive(astray))
    expect(last["off_course_alarms"] > 0 and last["reroutes"] > 0 and last["turns"] > 1, last)

    host, board = binaries.build_c("host"), binaries.build_c("mps2")
    print("course.c on the host:", output(host / "course_test", image, matched), end="")
    words = ["course_test", "map", "plan"]
    printed, stack, _ = emulate(board / "course_test", words, image, matched, b"")
    print(f"course.c on the board: {printed.strip()} in {stack}")
    expect(0 < int(stack.split()[0]) <= MOST_STACK, stack)
    check_flash(desktop.folder)


def check_flash(folder: Path) -> None:
    """What each part adds to a C program that only opens a map."""
    base = sizes(binaries.link_only([], folder / "linked"))[0]
    follower = [f"course_follower_{name}" for name in ("begin", "feed", "step", "status")]
    navigator = [f"course_navigator_{name}" for name in ("begin", "feed", "step", "status")]
    # Each limit is about 5% over the figure in docs/courses.md.
    for functions, most, absent in (
        ([f"import_{name}" for name in ("begin", "next", "feed", "written")], 17_600, SEARCH),
        (["course_open", *follower], 21_500, SEARCH),
        (["course_open", *navigator], 90_000, ()),
    ):
        program = binaries.link_only(functions, folder / "linked")
        added = sizes(program)[0] - base
        print(f"C, {', '.join(functions)}: flash +{added:,}")
        extra = linked(program, PANICS + DETOURS + absent)
        expect(0 < added <= most and not extra, f"{functions}: +{added:,} {extra}")


def check_andorra(desktop: Desktop, data: Path) -> None:
    """A planner's GPX file, imported on the board and ridden to its end."""
    image = desktop.build("andorra.cwm", data / "osm/andorra.osm.pbf", "--profiles", "bike")
    gpx = data / "courses/andorra-climb.gpx"
    [course] = json_lines(desktop.call("course", gpx, "--json"))
    last, _ = ride(image, gpx, "bike", drive(course))
    expect(last["off_course_alarms"] == 0, last)

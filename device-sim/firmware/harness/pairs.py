"""Reads a table of pairs, and writes it as the records that src/bin/unit/pairs.rs takes."""

import codecs
import csv
import re
import struct
from pathlib import Path

from .machine import Failure

LARGEST_FILE = 256 << 20
HEADER_LINES = 20
POSITIONS = ("fromlat", "fromlon", "tolat", "tolon")
IDS = ("fromid", "toid")
CLOSE = ("closefromid", "closetoid")
CLOSE_AT = ("closelat", "closelon")
BY_ID, CLOSES_ARC, CLOSES_POINT, HEADING_SHIFT, AVOID_SHIFT = 1, 2, 4, 8, 24
# Kind number n is bit n of a set of kinds to avoid.
KINDS = ("motorway", "toll", "ferry", "tunnel", "unpaved")
RECORD = struct.Struct("<6q")


def read_input(path: Path) -> bytes:
    """The bytes of a file that is not too large."""
    with path.open("rb") as file:
        data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise Failure(f"{path}: it is larger than {LARGEST_FILE >> 20} MiB")
    return data


def decode(data: bytes) -> str:
    """Only the numbers matter, so text in a legacy code page may stay garbled."""
    for marks, encoding in (
        ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
        ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ):
        if data.startswith(marks):
            return data.decode(encoding, "replace")
    return data.decode("utf-8-sig", "replace")


def column(cell: str) -> str:
    """A column's name, whatever its case, spaces and punctuation."""
    name = re.sub(r"[\W_]", "", cell).lower()
    return re.sub("longitude|long|lng", "lon", name).replace("latitude", "lat")


def degrees(text: str, least: int, most: int) -> float:
    """A decimal number of degrees."""
    number = text.strip().replace("\N{MINUS SIGN}", "-").replace(",", ".")
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", number)
    if not is_number or not least <= float(number) <= most:
        raise ValueError(f"{text!r} is not a number of degrees from {least} to {most}")
    return float(number)


def position(lat: str, lon: str) -> tuple[int, int]:
    """In 1e-7 degree, rounded as the core does."""
    north, east = degrees(lat, -90, 90) * 1e7, degrees(lon, -180, 180) * 1e7
    return int(north + (0.5 if north >= 0 else -0.5)), int(east + (0.5 if east >= 0 else -0.5))


def identifier(text: str) -> int:
    """The id of a vertex or a node."""
    if not re.fullmatch(r"[-+]?\d{1,19}", text) or abs(int(text)) >= 1 << 63:
        raise ValueError(f"{text!r} is not an id")
    return int(text)


def packed(lat: str, lon: str) -> int:
    """A position as one number."""
    north, east = position(lat, lon)
    return north << 32 | east % (1 << 32)


def record(row: dict[str, str], avoid: int) -> bytes:
    """One row's bytes."""
    flags, arc, point = avoid << AVOID_SHIFT, [0, 0], 0
    has_ids = all(name in row for name in IDS)
    if has_ids and not any(row.get(name) for name in POSITIONS):
        flags, ends = flags | BY_ID, [identifier(row[name]) for name in IDS]
    else:
        cells = [row.get(name, "") for name in POSITIONS]
        ends = list(map(packed, cells[::2], cells[1::2]))
    if any(row.get(name) for name in CLOSE):
        flags, arc = flags | CLOSES_ARC, [identifier(row.get(name, "")) for name in CLOSE]
    if any(row.get(name) for name in CLOSE_AT):
        flags, point = flags | CLOSES_POINT, packed(*(row.get(name, "") for name in CLOSE_AT))
    if row.get("heading"):
        flags |= (int(degrees(row["heading"], 0, 360) + 0.5) % 360 + 1) << HEADING_SHIFT
    return RECORD.pack(flags, *ends, *arc, point)


def has_conditions(records: bytes) -> bool:
    """Whether any row closes or avoids a road."""
    rows = RECORD.iter_unpack(records)
    return any(flags & (CLOSES_ARC | CLOSES_POINT) or flags >> AVOID_SHIFT for flags, *_ in rows)


def find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line, its delimiter and its columns."""
    for number, line in enumerate(lines[:HEADER_LINES], 1):
        for delimiter in ",;\t|":
            names = [column(cell) for cell in line.split(delimiter)]
            if set(POSITIONS) <= set(names) or set(IDS) <= set(names):
                if any(names.count(name) > 1 for name in POSITIONS + IDS + CLOSE + CLOSE_AT):
                    raise ValueError(f"line {number}: a column is named twice")
                return number, delimiter, names
    raise ValueError("no header has from_lat,from_lon,to_lat,to_lon or from_id,to_id")


def read(path: Path, avoid: int = 0) -> bytes:
    """Every row, so that a fault is found before any route is printed."""
    lines = re.split(r"\r\n|\r|\n", decode(read_input(path)))
    try:
        start, delimiter, names = find_header(lines)
    except ValueError as error:
        raise Failure(f"{path}: {error}") from None
    rows, records = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True), []
    try:
        for row in rows:
            cells = [cell.strip() for cell in row]
            # A spreadsheet's #N/A or #REF! is a fault in a row, and not a comment.
            is_comment = cells and re.match(r"#(?![A-Z/0]+[!?]?$)", cells[0])
            if not any(cells) or is_comment or list(map(column, cells)) == names:
                continue
            if any(cells[len(names) :]):
                raise ValueError("it has more cells than the header")
            named = dict(zip(names, cells + [""] * len(names), strict=False))
            records.append(record(named, avoid))
    except (ValueError, csv.Error) as error:
        raise Failure(f"{path}: line {start + rows.line_num}: {error}") from None
    return b"".join(records)

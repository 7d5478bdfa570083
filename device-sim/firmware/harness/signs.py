"""What the program that reads signs must print."""

from .desktop import Line


def expected(route: Line) -> list[str]:
    """A line for each instruction, and one for each stretch that has a speed limit."""
    lines = []
    for turn in route["instructions"]:
        words = [turn.get("exit_number", ""), *turn.get("toward", [])]
        line = "".join(f"{word};" for word in words) if any(words) else ""
        for lane in turn.get("lanes", []):
            arrows = "".join(arrow for arrow in lane["turns"] if arrow != "none")
            line += f"|{'+' if lane['use'] else '-'}{arrows}"
        lines.append(line)
    for zone in route["speed_limits"]:
        limit = f"{zone['value']} {zone['unit']}" if zone["unit"] in ("km/h", "mph") else "other"
        lines.append(f"{round(zone['start_m'] * 10)} {limit}")
    return lines

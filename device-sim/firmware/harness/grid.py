"""A town of straight streets with traffic on all of them, for the C tests."""

from pathlib import Path

from .desktop import Desktop, Position

SIDE = 30
# Its opposite corners. The junctions are a thousandth of a degree apart.
CORNERS: tuple[Position, Position] = ((100000000, 100000000), (100290000, 100290000))


def build(desktop: Desktop) -> tuple[Path, Path]:
    """Makes its map and its traffic file."""
    rows = [[1 + row * SIDE + column for column in range(SIDE)] for row in range(SIDE)]
    streets = rows + [list(column) for column in zip(*rows, strict=True)]
    lines, speeds = ['<osm version="0.6">'], []
    for node in range(SIDE * SIDE):
        lat, lon = (10 + part / 1000 for part in divmod(node, SIDE))
        lines.append(f'<node id="{node + 1}" lat="{lat:.3f}" lon="{lon:.3f}"/>')
    for number, nodes in enumerate(streets, 1):
        kind = "primary" if number % 7 == 0 else "residential"
        references = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{references}<tag k="highway" v="{kind}"/></way>')
        speeds += [f"{a},{b},{20 + a % 9}" for a, b in zip(nodes, nodes[1:], strict=False)]
    roads, table, traffic = (desktop.folder / f"grid.{it}" for it in ("osm", "csv", "cwt"))
    roads.write_text("\n".join([*lines, "</osm>"]))
    table.write_text("\n".join(speeds))
    image = desktop.build("grid.cwm", roads, "--keep-ids")
    desktop.call("traffic", image, table, "-o", traffic)
    return image, traffic

"""A square of copies of one DIMACS graph, each the mirror image of its neighbours.

Copies are numbered row by row. Neighbours are joined by two-way roads between their fastest
vertices near the common border, each as fast as its vertex. They meet at few roads, so a mosaic may
be easier than a real continent.
"""

import gzip
import heapq
import math
from collections.abc import Iterator
from pathlib import Path

ROADS_A_BORDER = 16
# How near to a border a vertex must be, as a share of the graph's extent.
NEAR = 0.003

Triple = tuple[int, int, int]


def _records(path: Path, letter: bytes) -> Iterator[Triple]:
    for line in gzip.decompress(path.read_bytes()).splitlines():
        if line[:1] == letter:
            _, first, second, third = line.split()
            yield int(first), int(second), int(third)


class _Axis:
    """One coordinate of every vertex."""

    def __init__(self, values: list[int]) -> None:
        self.values, self.start = values, min(values)
        self.extent = max(values) + 1 - self.start

    def of_copy(self, index: int) -> list[int]:
        """The coordinates in column or row `index`."""
        if index % 2 == 0:
            return [value + index * self.extent for value in self.values]
        return [2 * self.start + (index + 1) * self.extent - value for value in self.values]

    def roads_after(self, index: int, speeds: list[float]) -> list[tuple[int, int]]:
        """The vertex and the weight of each road from column or row `index` to the next."""
        border = self.start + (index + 1) * self.extent
        gaps = [border - value for value in self.of_copy(index)]
        near = (it for it, gap in enumerate(gaps) if gap < NEAR * self.extent and speeds[it] > 0)
        fastest = heapq.nlargest(ROADS_A_BORDER, near, key=speeds.__getitem__)
        return [(it + 1, int(2 * gaps[it] / speeds[it]) + 1) for it in fastest]


def write(source: tuple[Path, Path], side: int, target: tuple[Path, Path]) -> None:
    """Makes the graph and the coordinates of `target` from those of `source`."""
    arcs, points = (
        list(_records(source[0], b"a")),
        [it[1:] for it in sorted(_records(source[1], b"v"))],
    )
    count, speeds = len(points), [0.0] * len(points)
    for tail, head, weight in arcs:
        speed = math.dist(points[tail - 1], points[head - 1]) / (weight or 1)
        speeds[tail - 1] = max(speed, speeds[tail - 1])
    east, north = _Axis([x for x, _ in points]), _Axis([y for _, y in points])

    joins: list[Triple] = []
    for axis, across, along in ((east, 1, side), (north, side, 1)):
        for index in range(side - 1):
            for vertex, weight in axis.roads_after(index, speeds):
                for other in range(side):
                    near = vertex + count * (index * across + other * along)
                    joins += [
                        (near, near + count * across, weight),
                        (near + count * across, near, weight),
                    ]

    drafts = [path.with_name(path.name + ".part") for path in target]
    with drafts[0].open("w") as graph, drafts[1].open("w") as places:
        print("p sp", count * side**2, len(arcs) * side**2 + len(joins), file=graph)
        print("p aux sp co", count * side**2, file=places)
        for copy in range(side**2):
            shift, xs, ys = copy * count, east.of_copy(copy % side), north.of_copy(copy // side)
            graph.write("".join([f"a {a + shift} {b + shift} {weight}\n" for a, b, weight in arcs]))
            places.write(
                "".join([f"v {shift + it + 1} {xs[it]} {ys[it]}\n" for it in range(count)])
            )
        graph.write("".join(f"a {a} {b} {weight}\n" for a, b, weight in joins))
    for draft, path in zip(drafts, target, strict=True):
        draft.replace(path)

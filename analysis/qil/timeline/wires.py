"""The wires. From a column's middle to the next, they show the state after its statement."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from qil.timeline import symbols
from qil.timeline.bands import ALONE, follow
from qil.timeline.chart import Chart
from qil.timeline.layout import Layout
from qil.timeline.svg import element

_TAG_EVERY = 8
"""A long block repeats its letter after this many columns, so that one is always in sight."""


class Wires:
    def __init__(self, chart: Chart, layout: Layout) -> None:
        self._chart = chart
        self._layout = layout
        self._rows = {wire: row for row, wire in enumerate(chart.wires)}
        partitions = (column.state.blocks if column.state else () for column in chart.columns)
        self._grid = [[bands.get(wire) for wire in chart.wires] for bands in follow(partitions)]
        """By column and row: the band, or None where the qubit is not live."""

    def draw(self) -> Iterator[str]:
        yield from self._guides()
        yield from self._shading()
        yield from self._lines()
        for index in range(len(self._grid)):
            yield from self._operation(index)
        yield from self._tags()
        for index, column in enumerate(self._chart.columns):
            for qubit, verdict in column.verdicts.items():
                if (row := self._rows.get(qubit)) is not None:
                    yield symbols.mark(verdict, self._layout.x(index), self._layout.y(row))

    def _guides(self) -> Iterator[str]:
        """Dots lead the eye along a dead wire, and dashes show where control does not pass."""
        layout = self._layout
        rows = (f"M{layout.left} {layout.y(row):g}H{layout.right:g}" for row in self._rows.values())
        breaks = (
            f"M{layout.x(index - 0.25):g} {layout.wires_top}V{layout.bottom}"
            for index, column in enumerate(self._chart.columns)
            if column.fresh
        )
        for path, dashes in (("".join(rows), "1 4"), ("".join(breaks), "4 4")):
            if path:
                yield element(
                    "path", d=path, stroke="currentColor", stroke_dasharray=dashes, opacity=0.4
                )

    def _runs(self, bands: Sequence[int | None]) -> Iterator[tuple[int, float, float]]:
        """Each stretch of one band along a row, with its left and right ends."""
        columns, x = self._chart.columns, self._layout.x
        start = 0
        for stop in range(1, len(bands) + 1):
            cut = stop < len(bands) and columns[stop].fresh
            if stop == len(bands) or cut or bands[stop] != bands[start]:
                if (band := bands[start]) is not None:
                    yield band, x(start), x(stop - 0.25 if cut else stop)
                start = stop

    def _shading(self) -> Iterator[str]:
        """The space between neighbours in one block is filled, so that a block is one shape."""
        areas = defaultdict(list)
        for upper, lower in pairwise(self._rows.values()):
            shared = [
                bands[upper] if bands[upper] == bands[lower] else None for bands in self._grid
            ]
            for band, left, right in self._runs(shared):
                top, height = self._layout.y(upper), self._layout.row
                areas[band].append(f"M{left:g} {top:g}H{right:g}v{height}H{left:g}z")
        for band, area in areas.items():
            if band != ALONE:
                yield element("path", d="".join(area), fill=symbols.colour(band), opacity=0.18)

    def _lines(self) -> Iterator[str]:
        lines = defaultdict(list)
        for row in self._rows.values():
            for band, left, right in self._runs([bands[row] for bands in self._grid]):
                lines[band].append(f"M{left:g} {self._layout.y(row):g}H{right:g}")
        for band, line in lines.items():
            path = "".join(line)
            yield symbols.thin_wire(path) if band == ALONE else symbols.thick_wire(path, band)

    def _operation(self, index: int) -> Iterator[str]:
        """A dot on each qubit that a statement acts on, joined if they share or shared a block."""
        state = self._chart.columns[index].state
        rows = sorted(self._rows[q] for q in (state.touched if state else ()) if q in self._rows)
        if not rows:
            return
        x, y = self._layout.x(index), self._layout.y
        for bands in (self._grid[index], self._grid[max(index - 1, 0)]):
            if len({bands[row] for row in rows}) == 1 and bands[rows[0]] not in (None, ALONE):
                yield symbols.thin_wire(f"M{x:g} {y(rows[0]):g}V{y(rows[-1]):g}")
                break
        dots = "".join(f"M{x:g} {y(row):g}h0" for row in rows)
        yield element("path", d=dots, stroke="currentColor", stroke_width=7, stroke_linecap="round")

    def _tags(self) -> Iterator[str]:
        """Each group of neighbours in a block bears its letter."""
        tagged: dict[int, tuple[int, int]] = {}
        for index, bands in enumerate(self._grid):
            fresh = self._chart.columns[index].fresh
            tagged = {
                row: (band, at)
                for row, (band, at) in tagged.items()
                if bands[row] == band and index - at < _TAG_EVERY and not fresh
            }
            for band, group in groupby(self._rows.values(), key=bands.__getitem__):
                rows = list(group)
                if band is not None and band != ALONE and tagged.keys().isdisjoint(rows):
                    tagged[rows[0]] = band, index
                    yield symbols.tag(band, self._layout.x(index + 0.5), self._layout.y(rows[0]))

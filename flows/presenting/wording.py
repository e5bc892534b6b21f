"""Turns a sheet into what people read: titles, earned digits, and pieces that fit a line."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import cell, earned, is_number, is_numeric, least_width
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.titles import Titles, capitalised, with_unit

_GAP = 2  # letters between columns
_MOST_ROWS_TURNED = 5


class Strip(NamedTuple):
    """One column, as text."""

    title: str
    unit: str
    cells: Sequence[str]
    is_key: bool = False

    @property
    def header(self) -> str:
        return f"{self.title}\n{self.unit}".rstrip()

    @property
    def width(self) -> int:
        return least_width(self.header, self.cells) + _GAP

    @property
    def is_numeric(self) -> bool:
        return is_numeric(self.cells)


class Grid(NamedTuple):
    """A worded sheet."""

    caption: str
    strips: Sequence[Strip]
    rest: str = ""
    levels: Sequence[int] = ()
    continues: bool = False  # it has further columns of the grid before it

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(strip.cells for strip in self.strips), strict=True))

    @property
    def has_headers(self) -> bool:
        return any(strip.title for strip in self.strips)

    @property
    def width(self) -> int:
        return _width(self.strips)


class Wording(Titles):
    """The titles of a run's method, and of its scenarios."""

    def __init__(self, method: Method, run: Run) -> None:
        super().__init__(method)
        self.run = run

    @cached_property
    def swept(self) -> dict[str, dict[str, Any]]:
        """By scenario."""
        return {each["name"]: each["swept"] for each in record_of(self.run).get("scenarios", [])}

    def key(self, key: str) -> str:
        """A swept file or recipe is named by its table."""
        if not key.startswith("inputs."):
            return super().key(key)
        _, table, *recipe = key.split(".")
        return f"{recipe[-1] if recipe else 'File'} ({table})"

    def own_name(self, scenario: str) -> str:
        """The name that the study gave it, which stands before the swept keys."""
        keys = list(self.swept.get(scenario, ()))
        return f" {scenario}".partition(f" {keys[0]}=")[0].strip() if keys else scenario

    def named(self, scenario: str) -> str:
        parts = [self.own_name(scenario), self.scenario(self.swept.get(scenario, {}))]
        return ", ".join(filter(None, parts))

    def _strip(self, sheet: Sheet, index: int, name: str) -> Strip:
        unit, is_key = sheet.units.get(name, ""), name in sheet.keys
        is_swept = name in next(iter(self.swept.values()), ())
        own_units = sheet.headers.index("unit") if "unit" in sheet.headers else None

        def text(row: Sequence[Any]) -> str:
            value = row[index]
            if isinstance(value, bool):
                return "yes" if value else "no"
            if isinstance(value, str):
                return self.named(value) if name == "scenario" else self.label(name, value)
            if isinstance(value, datetime):  # stored in UTC
                return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + "Z"
            if is_swept and is_number(value):
                return "×" * (self.unit(name) == "×") + f"{value:.15g}"
            if isinstance(value, float) and cell(value):
                if is_key or not sheet.digits:
                    return f"{value + 0.0:.12g}"
                own = unit or ("" if own_units is None else cell(row[own_units]))
                return earned(value, own, digits=sheet.digits)
            return "any" if (name, value) == ("year", 0) else cell(value)

        title = sheet.titles.get(name) or (
            self.key(name) if is_swept else capitalised(self.column(name, sheet.table))
        )
        shown_unit = self.unit(name).strip("×") if is_swept else unit
        shown_unit *= shown_unit not in title.lower().split()  # not "Sites, sites"
        return Strip(title, shown_unit, list(map(text, sheet.rows)), is_key)

    def grid(self, sheet: Sheet) -> Grid:
        if sheet.headers:
            strips = [self._strip(sheet, *each) for each in enumerate(sheet.headers)]
        else:
            strips = [
                Strip("", "", list(map(cell, each))) for each in zip(*sheet.rows, strict=True)
            ]
        return Grid(sheet.caption, strips, sheet.rest, sheet.levels)


def _width(strips: Sequence[Strip]) -> int:
    return sum(strip.width for strip in strips) - _GAP


def _turned(grid: Grid) -> Grid:
    """A row for each column. The keys of several rows become the headers."""
    keys = [strip for strip in grid.strips if strip.is_key and len(grid.rows) > 1]
    others = [strip for strip in grid.strips if strip not in keys]
    strips = [Strip("", "", [with_unit(each.title, each.unit) for each in others], True)]
    for row in range(len(grid.rows)):
        title = ", ".join(key.cells[row] for key in keys)
        strips.append(Strip(title, "", [each.cells[row] for each in others]))
    return grid._replace(strips=strips)


def _without_constant_keys(grid: Grid) -> Grid:
    """They move into the caption."""
    same = [strip for strip in grid.strips if strip.is_key and len(set(strip.cells)) == 1]
    if len(same) in (0, len(grid.strips)):
        return grid
    labels = "; ".join(f"{each.title}: {each.cells[0]} {each.unit}".strip() for each in same)
    caption = f"{grid.caption}. {labels}" if grid.caption else labels
    return grid._replace(caption=caption, strips=[s for s in grid.strips if s not in same])


def pieces(grid: Grid, letters: int) -> Iterator[Grid]:
    """Grids no wider than `letters`: turned on their side, or else each with some columns."""
    if grid.width <= letters or grid.levels or not grid.rows:
        yield grid
        return
    if len(grid.rows) > 1:
        grid = _without_constant_keys(grid)
    few = len(grid.rows) <= _MOST_ROWS_TURNED
    if grid.width > letters and few and _turned(grid).width <= letters:
        yield _turned(grid)
        return
    if grid.width <= letters:
        yield grid
        return
    keys = [strip for strip in grid.strips if strip.is_key]
    others = [strip for strip in grid.strips if not strip.is_key]
    if not keys or _width(keys) > letters * 0.6:
        numbers = [str(row + 1) for row in range(len(grid.rows))]
        keys, others = [Strip("Row", "", numbers, True)], list(grid.strips)
    groups: list[list[Strip]] = [[]]
    for strip in others:
        if groups[-1] and _width([*keys, *groups[-1], strip]) > letters:
            groups.append([])
        groups[-1].append(strip)
    for index, group in enumerate(groups):
        caption = "Its further columns" if index else grid.caption
        rest = grid.rest if group is groups[-1] else ""
        yield Grid(caption, [*keys, *group], rest, continues=index > 0)

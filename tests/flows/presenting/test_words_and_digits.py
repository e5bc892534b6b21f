import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field
from rich.cells import cell_len

from specneed.flows.presenting.formatting import amount, earned, text_table, with_interval
from specneed.flows.presenting.wording import Grid, Strip, pieces
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.settings import Settings
from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.schema.titles import Titles, setting_defaults


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (23.0618, "dBi", "23.1 dBi"),
        (-12.3407, "dB", "-12.3 dB"),
        (-0.0312, "dB", "-0.03 dB"),
        (-1e-15, "dB", "0 dB"),
        (530.3123, "MHz", "530 MHz"),
        (1207.5, "kHz", "1207.5 kHz"),
        (123456.789, "kbit/s", "123457 kbit/s"),
        (0.1 + 0.2, "", "0.3"),
        (9.99961, "%", "10.0 %"),
        (1e-7 / 3, "%", "3.33e-08 %"),
        (-math.inf, "dBm", "-inf dBm"),
    ],
)
def test_a_figure_has_the_digits_that_it_earns(value, unit, shown):
    assert amount(value, unit) == shown


def test_an_interval_decides_the_digits():
    assert with_interval(-12.3407, -12.91, -11.77, "dB") == (
        "-12.3 dB (95 % interval -12.9 to -11.8 dB)"
    )
    assert with_interval(-12.3407, -17.2, -8.1, "dB") == "-12 dB (95 % interval -17 to -8 dB)"
    assert with_interval(-12.3407, -13.12, None, "dB") == "-12.3 dB (95 % interval from -13.1 dB)"


@given(
    st.floats(-1e4, 1e4), st.floats(1e-3, 10), st.sampled_from([-1, 1]), st.sampled_from(["", "dB"])
)
def test_rounding_never_hides_the_side_of_the_limit(limit, gap, side, unit):
    value = limit + side * gap
    for error in (0, 5):
        assert (float(earned(value, unit, against=limit, error=error)) - limit) * side > 0


class Mast(Settings):
    height_m: float = Field(30, title="Height")
    tilt_deg: float = 6


class Own(Settings):
    mast: Mast = Field(Mast(height_m=25), title="Mast")
    worst_i_over_n_db: float = -10


KIND = label("kind", "", ["sc1", "dense_urban"], label_titles={"sc1": "SC1 voice"})
CELLS = Table(
    "cells", "", (label("region", ""), KIND, Column("area_km2", unit="km²", title="Area"))
)
TITLES = Titles(Method(name="m", title="", settings=Own, inputs=(CELLS,), steps=()))


def test_titles_are_declared_or_else_derived():
    assert [TITLES.axis(key) for key in ("mast.height_m", "worst_i_over_n_db")] == [
        "Height (Mast), m",
        "Worst I/N, dB",
    ]
    assert TITLES.axis("set.cells.sc1.my_town.area_km2") == "Area (SC1 voice, my_town), km²"
    assert TITLES.scenario({"scale.cells.area_km2": 2.0, "mast.tilt_deg": 3}) == (
        "Area ×2, Tilt (Mast) 3°"
    )
    assert TITLES.column("exceedance_low_pct") == "Exceedance low"
    row = {"region": "my_town", "kind": "dense_urban", "year": 0}
    assert TITLES.place(row, *row) == "my_town, dense urban"
    assert Titles(replace(TITLES.method, inputs=())).column("area_km2") == "Area"


def test_a_groups_default_beats_its_members():
    assert setting_defaults(Own)["mast.height_m"] == 25


WORDS = st.text("ab東", min_size=1, max_size=9)
PROSE = st.lists(WORDS, min_size=1, max_size=12).map(" ".join)


@given(
    st.integers(1, 5),
    st.lists(st.tuples(PROSE, st.booleans(), st.booleans()), min_size=1, max_size=14),
    PROSE,
)
def test_any_table_fits_80_columns_and_loses_no_figure(count, columns, prose):
    strips = [
        Strip(title, "MHz", [f"{n + 10}{r}.125" if numeric else prose for r in range(count)], key)
        for n, (title, numeric, key) in enumerate(columns)
    ]
    text = ""
    for grid in pieces(Grid("", strips), 80):
        table = text_table([strip.header for strip in grid.strips], grid.rows, 80)
        assert max(map(cell_len, table.splitlines())) <= 80
        text += f"{grid.caption} {table} "
    assert all(cell in text for strip in strips if strip.is_numeric for cell in strip.cells)


def test_a_single_wide_row_is_turned_on_its_side():
    strips = [Strip(f"Quantity {n}", "dB", [f"{n}.5"]) for n in range(12)]
    (turned,) = pieces(Grid("", strips), 80)
    assert turned.rows[11] == ("Quantity 11, dB", "11.5")


def test_a_label_is_no_markup_for_the_terminal():
    assert "[bold]x[/] :smile:" in text_table(["[red]a"], [["[bold]x[/] :smile:"]])

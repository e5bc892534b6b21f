"""Seldom-taken turns of the readers of text and frames."""

import io

import pandas as pd
import pytest
from reading_support import read, read_stated

from specneed.pipeline.files import typed
from specneed.pipeline.files.parsing.advice import likely_header
from specneed.pipeline.files.parsing.sources import Input, Source
from specneed.pipeline.files.text.encodings import _first_block_beyond_utf8
from specneed.pipeline.schema.tables import Column, Table, label

TOWNS = Table(
    "towns",
    "",
    (label("town", ""), Column("population", unit="people"), Column("area_km2", unit="km²")),
)
ROWS = "town,population,area_km2\na,12345,10.5\nb,2000,300\nc,777,41\n"


def towns(folder, text, recipe=""):
    return read_stated(folder, TOWNS, f"{{file: t.csv, {recipe}}}", t_csv=text)


def test_a_file_that_ends_within_a_letter_is_not_utf8():
    assert _first_block_beyond_utf8(io.BytesIO(b"a\ncaf\xe9"))[:2] == (b"\xe9", 2)


def test_without_figures_the_first_wide_row_is_the_header():
    assert likely_header([["Title", ""], ["a", "b"], ["x", "y"], ["u", "v"]]) == ([1], 2)


def test_a_recipe_that_lacks_a_column_is_to_be_added_to_not_replaced(tmp_path):
    found, _ = towns(tmp_path, "name,population\na,5\n", "columns: {town: name}")
    assert "Add what is lacking" in found.problems[0]


def test_a_column_beyond_the_header_is_read_by_its_letter(tmp_path):
    found, _ = towns(tmp_path, "town,population\na,5,7\n", "columns: {area_km2: C}")
    assert found.rows == [("a", 5, 7)]


def test_the_account_counts_footnotes(tmp_path):
    _, [account] = towns(tmp_path, ROWS + "Source: an office,,\n")
    assert (account.kept, account.left_out) == (3, {"as footnotes": 1})


def test_the_first_chunk_is_searched_for_sums_whatever_the_allowance(tmp_path, monkeypatch):
    monkeypatch.setattr(typed, "MOST_ROWS_SUMMED", 1)
    found, _ = towns(tmp_path, ROWS + "Ruritania,15122,351.5\n")
    assert "counts twice" in found.warnings[0]


@pytest.mark.parametrize(("count", "more"), [(3, ""), (8, " and 2 more")])
def test_totals_beyond_the_first_six_are_counted(tmp_path, count, more):
    totals = "".join(f"{name} total,1,1\n" for name in "klmnopqr"[:count])
    [warning] = towns(tmp_path, ROWS + totals)[0].warnings
    assert f"total'{more}. " in warning


def test_a_frames_index_may_repeat_a_column():
    frame = pd.DataFrame({"layer": ["macro"], "bit_rate_kbps": 5, "coverage_pct": 50})
    found = read(Input((Source("t", frame=frame.set_index("layer", drop=False)),)))
    assert (len(found.rows), found.problems) == (1, [])


def test_two_dimensions_of_one_name_in_a_first_header_are_not_guessed_between(tmp_path):
    text = "geo,geo\\TIME_PERIOD\tpopulation\tarea_km2\na,b\t5\t7\n"
    assert "are headed 'geo'" in towns(tmp_path, text, "columns: {town: geo}")[0].problems[0]

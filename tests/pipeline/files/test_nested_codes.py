"""Wholes beside only some of their parts, which no sum gives away."""

import numpy as np
import pytest
from reading_support import read_stated

from specneed.stages.country.tables import DISTRICTS


def warnings_of(folder, rows):
    lines = "".join(f"{code},{people},{area}\n" for code, people, area in rows)
    (folder / "t.csv").write_text(f"district,population,area_km2\n{lines}", encoding="utf-8")
    read = read_stated(folder, DISTRICTS, "{file: t.csv}")[0]
    assert not read.problems
    return read.warnings


def districts(whole, town, villages):
    """Thirty of them, each with those of its three rows that have a code."""
    random = np.random.default_rng(0)
    for number in range(101, 131):
        people, area = random.integers(2_000, 9_000, 2), random.integers([5, 80], [30, 300])
        figures = [(people.sum(), area.sum()), *zip(people, area, strict=True)]
        for code, own in zip((whole, town, villages), figures, strict=True):
            if code:
                yield code.format(number), *own


@pytest.mark.parametrize(
    ("codes", "part", "whole"),
    [
        (("0{} 3", "0{} 4", ""), "0101 4", "0101 3"),
        (("0{}3", "", "0{}5"), "01015", "01013"),
        (("PL{}", "PL{}01", ""), "PL10101", "PL101"),
    ],
)
def test_a_part_beside_its_whole_is_named(tmp_path, codes, part, whole):
    [warning] = warnings_of(tmp_path, districts(*codes))
    assert f"row 3, column district, value '{part}': looks like a part of '{whole}'" in warning
    assert "all 30 such pairs" in warning


def test_parts_without_their_wholes_are_sound(tmp_path):
    assert warnings_of(tmp_path, districts("", "0{} 4", "0{} 5")) == []


@pytest.mark.parametrize("sizes", [range(1000, 1400), range(1400, 1000, -1)])
def test_rows_that_are_numbered_by_size_are_sound(tmp_path, sizes):
    rows = [(f"D{number}", 37 * size, size) for number, size in enumerate(sizes)]
    assert warnings_of(tmp_path, rows) == []


def test_a_ranking_by_people_is_sound(tmp_path):
    areas = np.random.default_rng(0).integers(10, 900, 400)
    rows = [(f"D{rank}", 10**6 // rank, area) for rank, area in enumerate(areas, 1)]
    assert warnings_of(tmp_path, rows) == []

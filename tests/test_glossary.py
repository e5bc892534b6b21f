import runpy
from pathlib import Path

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "glossary.py"))


def test_the_glossary_is_in_step_with_the_tables():
    page = TOOL["PAGE"].read_text(encoding="utf-8")
    assert page.splitlines() == TOOL["glossary"]().splitlines(), "run python tools/glossary.py"


def test_a_row_gives_column_unit_meaning_and_tables():
    (row,) = (
        line
        for line in TOOL["glossary"]().splitlines()
        if "`guard_band_mhz`" in line and "ratgs" in line
    )
    _, column, unit, meaning, _ = (cell.strip() for cell in row.strip("|").split("|"))
    assert (column, unit, "operators" in meaning) == ("`guard_band_mhz`", "MHz", True)

"""Mistakes exit 2, and say where they are and what to do."""

import pandas as pd
import pytest
from support import append_to, replace_in, total_mhz

from specneed.flows import verify


def change(path, row, **cells):
    """`row` is the editor's."""
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    for name, text in cells.items():
        frame.loc[row - 2, name] = text
    frame.to_csv(path, index=False)


def drop_rows(path, start):
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    path.write_text("".join(each for each in lines if not each.startswith(start)), encoding="utf-8")


def repeat_row(path, row):
    append_to(path, path.read_text(encoding="utf-8").splitlines(keepends=True)[row - 1])


MISTAKES = {
    "missing file": (
        lambda at: (at / "radio.csv").rename(at / "radios.csv"),
        ["there is no file radio.csv", "did you mean 'radios.csv'"],
    ),
    "missing column": (
        lambda at: replace_in(at / "ratgs.csv", "operators", "operator"),
        ["ratgs.csv, row 1, column operators: the column is missing", "'operator'"],
    ),
    "missing value": (
        lambda at: change(at / "cells.csv", 3, area_km2=""),
        ["cells.csv, row 3, column area_km2: give a value"],
    ),
    "unknown setting": (
        lambda at: append_to(at / "study.yaml", "availble_mhz: 500\n"),
        ["study.yaml: unknown setting 'availble_mhz'; did you mean 'available_mhz'"],
    ),
    "unknown table": (
        lambda at: replace_in(at / "study.yaml", "categories:", "categorys:"),
        ["unknown table 'categorys'; did you mean 'categories'"],
    ),
    "unknown read option": (
        lambda at: append_to(at / "study.yaml", "read: {decimal: dot}\n"),
        ["read.decimal", "'point' or 'comma'"],
    ),
    "unknown label": (
        lambda at: change(at / "coverage.csv", 2, layer="makro"),
        ["coverage.csv, row 2, column layer, value 'makro': unknown label; did you mean 'macro'"],
    ),
    "negative": (
        lambda at: change(at / "market.csv", 2, users_per_km2="-5"),
        ["market.csv, row 2, column users_per_km2, value '-5': must be at least 0"],
    ),
    "infinite": (
        lambda at: change(at / "efficiency.csv", 4, unicast_bps_hz="inf"),
        ["efficiency.csv, row 4, column unicast_bps_hz, value 'inf': give a finite number"],
    ),
    "out of range": (
        lambda at: change(at / "environments.csv", 3, j_factor="1.5"),
        ["environments.csv, row 3, column j_factor, value '1.5': must be at most 1"],
    ),
    "mobility shares": (
        lambda at: change(at / "market.csv", 3, super_high_pct="50"),
        ["market.csv, row 3", "must add up to 100"],
    ),
    "duplicate in the market": (
        lambda at: repeat_row(at / "market.csv", 2),
        ["market.csv, row 4: duplicate of row 2"],
    ),
    "split shares": (
        lambda at: change(at / "split.csv", 6, share_pct="30"),
        ["split.csv, row 6, column share_pct", "add up to 110"],
    ),
    "duplicate parameter": (
        lambda at: repeat_row(at / "cells.csv", 2),
        ["cells.csv, row 14: duplicate of row 2"],
    ),
}
# These are found by comparing tables, which must be sound for it.
ACROSS_TABLES = {
    "missing parameter row": (
        lambda at: drop_rows(at / "ratgs.csv", "ratg2"),
        ["ratgs.csv: no row for ratg ratg2, which is needed"],
    ),
    "unknown region": (
        lambda at: change(at / "cells.csv", 2, region="Atlantis"),
        ["cells.csv, row 2, column region, value 'Atlantis': the study has no such region"],
    ),
}


@pytest.mark.parametrize("name", [*MISTAKES, *ACROSS_TABLES])
def test_each_mistake(cli, tiny, name):
    make, said = (MISTAKES | ACROSS_TABLES)[name]
    make(tiny)
    status, output, error = cli("run", tiny, "--direct")
    assert (status, output) == (2, "")
    assert [text for text in said if text not in error] == []


@pytest.mark.parametrize("mistakes", [MISTAKES, ACROSS_TABLES], ids=["within", "across"])
def test_all_at_once(cli, tiny, mistakes):
    for make, _ in mistakes.values():
        make(tiny)
    status, _, error = cli("check", tiny)
    assert status == 2
    assert [text for _, said in mistakes.values() for text in said if text not in error] == []


def test_a_missing_column_hides_no_other_mistake(cli, tiny):
    change(tiny / "market.csv", 3, duration_s="long")
    replace_in(tiny / "market.csv", "users_per_km2", "people")
    error = cli("check", tiny)[2]
    assert "2 problems" in error and "users_per_km2" in error and "'long'" in error


def test_spellings_reach_overrides_too(direct, tiny):
    plain = total_mhz(direct(tiny, "set.ratgs.ratg2.operators=7"))
    assert (
        total_mhz(direct(tiny, "set.ratgs.RATG 2.operators=7")) == plain != total_mhz(direct(tiny))
    )


def test_a_whole_study_from_a_russian_spreadsheet(direct, tiny):
    expected = total_mhz(direct(tiny))
    replace_in(tiny / "coverage.csv", "hotspot", "Hot spot")
    replace_in(tiny / "cells.csv", "dense_urban", "Dense urban")
    replace_in(tiny / "market.csv", "downlink", "DL")
    replace_in(tiny / "categories.csv", "SC", "sc ")
    for path in tiny.glob("*.csv"):
        text = (
            path.read_text(encoding="utf-8").replace(",", ";").replace(".", ",").replace("+", ",")
        )
        path.write_bytes(f"Исходные данные\r\n{text}".encode("cp1251"))
    study = (tiny / "study.yaml").read_text(encoding="utf-8") + "title: Минск\n"
    (tiny / "study.yaml").write_bytes(study.encode("cp1251"))
    run = direct(tiny)
    assert total_mhz(run) == expected
    assert sum("cp1251 was guessed" in warning for warning in run.warnings) == 10
    assert "title: Минск" in (run.folder / "study.yaml").read_text(encoding="utf-8")
    again = direct(run.folder / "study.yaml")
    assert not any("guessed" in warning or "unknown" in warning for warning in again.warnings)
    assert verify(run, direct=True).result["confirmed"].all()
    (tiny / "study.yaml").write_bytes(f"{study}read:\n  encoding: cp1251\n".encode("cp1251"))
    assert direct(tiny).warnings == again.warnings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_file_from_notepad(cli, tiny, encoding):
    text = (tiny / "study.yaml").read_text(encoding="utf-8").replace(": ", ":\xa0")
    (tiny / "study.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert cli("check", tiny)[0] == 0

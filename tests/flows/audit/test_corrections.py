"""`verify` and `diff` on runs that are made to look as an earlier release stored them."""

import hashlib
import json
import shutil

import pandas as pd
import pytest

from specneed.flows import diff, load, run, verify

STUDY = ("m1390", "operators=4", "available_mhz=30")
CORRECTION = "served-with-operators"  # moves the table `served`, if there are several operators


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return run(*STUDY, direct=True, workspace=tmp_path_factory.mktemp("today"))


def altered(original, folder, changes, older=True):
    """A copy whose tables are changed or, by None, left out. Its record agrees with them."""
    shutil.copytree(original.folder, folder)
    record = json.loads((folder / "run.json").read_bytes())
    if older:
        del record["corrections"]
    for name, change in changes.items():
        entry = record["tables"][name]
        path = folder / entry["path"]
        if change is None:
            path.unlink()
            del record["tables"][name]
            continue
        rows = change(pd.read_parquet(path))
        rows.to_parquet(path, index=False)
        entry["files"][entry["path"]] = hashlib.sha256(path.read_bytes()).hexdigest()
        entry["units"] = {column: entry["units"][column] for column in rows}
    (folder / "run.json").write_text(json.dumps(record), "utf-8")
    return load(folder)


def halved(rows):
    return rows.assign(**{name: rows[name] / 2 for name in rows.select_dtypes(float)})


@pytest.mark.parametrize(
    ("changes", "older", "verdict"),
    [
        ({"served": halved}, True, "Superseded"),
        ({"served": halved}, False, "Refuted"),
        ({"served": halved, "traffic": halved}, True, "Refuted"),  # it parts before the correction
        (
            {"traffic": None, "result": lambda rows: rows.drop(columns="unrounded_mhz")},
            True,
            "Confirmed",
        ),
        ({"traffic": lambda rows: rows[rows["service"] != rows["service"][0]]}, True, "Confirmed"),
        ({"traffic": lambda rows: rows[1:]}, True, "Refuted"),
        ({"result": lambda rows: rows[rows["scope"] != "total"]}, True, "Refuted"),
    ],
)
def test_what_an_older_run_may_lack(changes, older, verdict, today, tmp_path):
    checked = verify(altered(today, tmp_path / "old", changes, older), direct=True)
    assert checked.findings[0].startswith(verdict), checked.result.query("not confirmed")["detail"]
    assert (CORRECTION in " ".join(checked.findings)) == (verdict == "Superseded")
    assert checked.result["confirmed"].all() == (verdict == "Confirmed")


def test_a_correction_explains_only_a_study_that_it_could_touch(direct, tmp_path):
    old = altered(direct("m1390", "available_mhz=30"), tmp_path / "old", {"served": halved})
    assert verify(old, direct=True).findings[0].startswith("Refuted")


def test_diff_names_the_correction_and_not_the_new_tables(today, tmp_path):
    found = diff(altered(today, tmp_path / "old", {"served": halved, "traffic": None}), today)
    assert found.table("table_changes")["table"].tolist() == ["served"]
    assert found.findings[-1].startswith(f"Only a was made before the correction {CORRECTION}")


def test_an_exception_that_an_override_erased_is_pointed_out(tiny, direct, tmp_path):
    edits = ["set.ratgs.ratg2.operators=7", "set.ratgs.operators=2"]
    for name, order in (("erased", edits), ("kept", edits[::-1])):
        findings = verify(altered(direct(tiny, *order), tmp_path / name, {}), direct=True).findings
        assert findings[0].startswith("Confirmed")
        assert ("override-in-place" in findings[-1]) == (name == "erased")

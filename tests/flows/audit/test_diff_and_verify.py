import hashlib
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from support import append_to, replace_in

from specneed.flows import InputError, diff, sensitivity, verify


def test_diff_names_the_input_the_step_and_the_change(tiny, direct):
    before = direct(tiny)
    replace_in(tiny / "ratgs.csv", "ratg2,3", "ratg2,4")
    found = diff(before, direct(tiny, "fsu_margin=1.5"))
    assert found.table("input_changes").fillna("").iloc[:, 1:].to_numpy().tolist() == [
        ["settings", "", "fsu_margin", "1.0", "1.5"],
        ["ratgs", "ratg ratg2", "operators", "3", "4"],
    ]
    assert "first part in the step adjust_spectrum" in found.findings[2]
    assert found.findings[0] == "Spectrum (total, 2030) rises from 750 MHz to 900 MHz."
    assert found.result["change_mhz"].tolist() == [0, 150, 150, 450]


def test_an_override_equals_the_same_edit_of_the_file_in_any_order(tiny, direct):
    overridden = direct(tiny, "set.cells.rural.macro.area_km2=9")
    replace_in(tiny / "cells.csv", "rural,macro,8", "rural,macro,9")
    pd.read_csv(tiny / "cells.csv").iloc[::-1].to_csv(tiny / "cells.csv", index=False)
    assert diff(overridden, direct(tiny)).findings == [
        "Spectrum (total, 2030) is 750 MHz in both runs.",
        "The inputs are the same.",
        "Every table of every step is the same.",
    ]


def test_diff_of_sweeps_and_of_other_years(tiny, direct):
    sweep = direct(tiny, "set.ratgs.ratg1.operators=1,2")
    assert diff(sweep, sweep, scenario_a="1", scenario_b="2").result["change_mhz"].tolist() == [
        60,
        0,
        60,
        60,
    ]
    other = direct(tiny, "set.ratgs.ratg1.operators=1,2", "set.ratgs.ratg1.guard_band_mhz=7")
    assert diff(sweep, other).result.query("scope == 'total'")["change_mhz"].tolist() == [0, 7]
    replace_in(tiny / "market.csv", "2030", "2031")
    later = diff(sweep, direct(tiny))
    assert later.result["year"].tolist() == [2030] * 4 + [2031] * 4
    assert later.result["change_mhz"].isna().all()
    with pytest.raises(InputError, match="same method"):
        diff(sweep, direct("m1390"))


@pytest.fixture
def sent(tiny, direct, tmp_path, workspace):
    """The folder of a sweep, without the study and the workspace that it came from."""
    append_to(tiny / "study.yaml", "scenarios: {a: , b: {scale.market.users_per_km2: 9}}\n")
    folder = shutil.copytree(direct(tiny, "set.ratgs.operators=1,2").folder, tmp_path / "sent")
    shutil.rmtree(tiny)
    shutil.rmtree(workspace)
    return folder


def test_verify_confirms_a_run_that_was_sent_and_uses_no_cache(sent, cli, direct):
    direct(sent)
    status, out, _ = cli("verify", sent, "--direct", "--json")
    printed = json.loads(out)
    assert (status, printed["findings"][0][:9]) == (0, "Confirmed")
    assert [step["cached"] for step in printed["steps"]] == [False] * 6


def change_column(column, factor):
    def change(path):
        table = pd.read_parquet(path)
        table.assign(**{column: table[column] * factor}).to_parquet(path)

    return change


@pytest.mark.parametrize(
    ("file", "forge", "check"),
    [
        ("tables/result.parquet", change_column("spectrum_mhz", 1.001), "recomputed"),
        ("tables/result.parquet", change_column("set.ratgs.operators", 2), "recomputed"),
        (
            "tables/traffic.parquet",
            lambda path: pd.read_parquet(path).iloc[1:].to_parquet(path),
            "recomputed",
        ),
        ("tables/capacity.parquet", lambda path: path.write_bytes(b"PAR1"), "recomputed"),
        ("inputs/market.parquet", change_column("duration_s", 2), "recomputed"),
        ("originals/*market.csv", lambda path: replace_in(path, "4000", "40"), "originals"),
        (
            "study.yaml",
            lambda path: replace_in(path, "channel_kbps: 16", "channel_kbps: 64"),
            "recomputed",
        ),
    ],
)
def test_verify_refutes_a_forgery_even_with_its_digest_mended(file, forge, check, sent, cli):
    (path,) = sent.glob(file)
    honest = hashlib.sha256(path.read_bytes()).hexdigest()
    forge(path)
    status, out, _ = cli("verify", sent, "--direct", "--json")
    assert (status, "changed since the run" in out, "Refuted" in out) == (1, True, True)
    replace_in(sent / "run.json", honest, hashlib.sha256(path.read_bytes()).hexdigest())
    failed = set(verify(sent, direct=True).result.query("not confirmed")["check"])
    assert check in failed
    assert "files" not in failed


def test_verify_takes_no_input_from_outside_the_run(sent):
    shutil.copy(sent / "inputs" / "cells.parquet", sent.parent)
    replace_in(sent / "study.yaml", "inputs/cells.parquet", "../cells.parquet")
    assert verify(sent, direct=True).result["detail"].str.contains("not the run's own").any()


@pytest.mark.parametrize("example", ["m1768", "m1390", "sm1046", "m1391", "m2091"])
def test_every_example_verifies(example, direct):
    assert verify(direct(example), direct=True).result["confirmed"].all()


def test_an_analysis_verifies(tiny):
    analysed = sensitivity(tiny, vary="set.ratgs.operators", direct=True)
    assert verify(analysed, direct=True).result["confirmed"].all()


def edit_record(folder, change):
    record = json.loads((folder / "run.json").read_bytes())
    change(record)
    (folder / "run.json").write_text(json.dumps(record), encoding="utf-8")


def test_verify_refutes_a_record_that_misstates_what_was_computed(tiny, direct, tmp_path):
    honest = direct(tiny, "fsu_margin=2", "set.ratgs.operators=2").folder

    def as_default(record):
        original = {"name": "efficiency_low.csv", "sheet": ""}
        record["inputs"]["efficiency"].update(default=True, originals=[original])

    forgeries = {
        "in the default table": as_default,
        "not in the run's record": lambda r: r["inputs"]["cells"]["originals"][0].pop("copy"),
        "with fsu_margin=3": lambda r: r.update(overrides=["fsu_margin=3"]),
        "with set.ratgs.operators=3": lambda r: r.update(overrides=["set.ratgs.operators=3"]),
        "another unit": lambda r: r["tables"]["result"]["units"].update(spectrum_mhz="kHz"),
        "its headline": lambda r: r["headline"].update(value="unrounded_mhz"),
        "plausibility is missing": lambda r: r["tables"].pop("plausibility"),
    }
    for index, (detail, forge) in enumerate(forgeries.items()):
        folder = shutil.copytree(honest, tmp_path / str(index))
        edit_record(folder, forge)
        failed = verify(folder, direct=True).result.query("not confirmed")
        assert failed["detail"].str.contains(detail).any(), detail


def test_a_damaged_record_is_bad_input(tiny, direct, cli):
    folder = direct(tiny).folder
    whole = (folder / "run.json").read_bytes()
    for damage in (
        lambda record: record.pop("headline"),
        lambda record: record.update(scenarios=[]),
        lambda record: record.update(tables=7),
        lambda record: record["inputs"]["market"].update(originals=[None]),
        lambda record: record["tables"]["result"]["units"].pop("year"),
    ):
        edit_record(folder, damage)
        assert cli("show", "last", "--csv")[0] == cli("explain", "last")[0] == 2
        assert cli("runs")[0] == 0
        (folder / "run.json").write_bytes(whole)
    (folder / "study.yaml").write_text("method: m1768", encoding="utf-8")
    assert cli("diff", folder, folder)[0] == 2
    (folder / "study.yaml").unlink()
    assert cli("diff", folder, folder)[0] == 2


def test_a_sweep_over_a_setting_that_the_result_states_has_one_column_for_it(direct):
    swept = direct("m2101", "snapshots=1,2", "link=downlink,uplink")
    assert swept.result["snapshots"].tolist() == [1, 1, 2, 2]
    assert swept.result["link"].tolist() == ["downlink", "uplink"] * 2
    assert verify(swept, direct=True).result["confirmed"].all()


def test_a_study_of_python_objects_and_unusual_text_verifies(tiny, direct):
    study = {
        "method": "m1768",
        "inputs": {"market": tiny / "market.csv"},
        "scenarios": {2030: {"fsu_margin": np.float64(2)}, "e\u0301\xa0x": None},
    }
    assert verify(direct(study, "sources.market=nan,b"), direct=True).result["confirmed"].all()
    for title in ("${x}", object(), "\udcff"):
        with pytest.raises(InputError, match="the study"):
            direct({**study, "title": title})

import json
import os
import time

import dask.dataframe as dd
import pandas as pd
import pytest
from support import REFERENCE, append_to, recomputed, replace_in, specneed, total_mhz

from specneed.flows import load
from specneed.flows.studies.opening import examples


@pytest.mark.parametrize("example", examples())
def test_init_gives_a_valid_study(example, cli, tmp_path):
    assert cli("init", example, tmp_path / "mine")[0] == 0
    assert cli("check", tmp_path / "mine")[0] == 0


def test_init_copies_the_example_and_overwrites_nothing(cli, direct, tmp_path):
    direct("m1768")
    cli("init", "m1768", tmp_path / "mine")
    assert recomputed(direct(tmp_path / "mine" / "study.yaml")) == []
    replace_in(tmp_path / "mine" / "ratgs.csv", "ratg1,5", "ratg1,1")
    assert cli("init", "m1768", tmp_path / "mine")[0] == 2
    assert direct(tmp_path / "mine").result["spectrum_mhz"][0] < 300


def test_check_leaves_nothing_behind(tiny, cli, workspace):
    assert cli("check", tiny, "channel_kbps=8,16")[:2] == (
        0,
        f"{tiny} is valid: m1768, 2 scenarios.\n",
    )
    assert not workspace.exists()


def test_json_is_one_object_and_warnings_go_to_standard_error(cli):
    status, out, error = cli("run", REFERENCE / "m1768-edges", "--direct", "--json")
    printed = json.loads(out)
    assert status == 0
    assert printed["run"] == load().id
    stored = load().result.astype(object)
    assert printed["result"] == stored.where(stored.notna(), None).to_dict("records")
    assert [step["cached"] for step in printed["steps"]] == [False] * 6
    assert f"Warning: {printed['warnings'][0]}" in error


def test_runs_are_found_by_prefix_and_can_be_removed(tiny, cli, direct):
    first, second = direct(tiny), direct(tiny, "set.ratgs.operators=1")
    assert [line.split()[0] for line in cli("runs")[1].splitlines()[2:]] == [first.id, second.id]
    assert "2030,total,750.0," in cli("show", first.id[:-1], "result", "--csv")[1]
    assert "give more of it" in cli("show", "2")[2]
    assert "did you mean 'traffic'" in cli("show", "last", "trafic")[2]
    overview = cli("show", "last")[1]
    assert "offered_kbps [kbit/s]" in overview
    assert str(second.folder / "tables" / "traffic.parquet") in overview
    assert cli("runs", "remove", "last", "absent")[0] == 2
    assert cli("runs", "remove", "last")[0] == 0
    assert load().id == first.id


def test_a_run_of_a_later_format_is_refused(tiny, direct, cli):
    replace_in(direct(tiny).folder / "run.json", '"format_version": 1', '"format_version": 2')
    status, _, error = cli("show", "last")
    assert (status, "upgrade specneed" in error) == (2, True)


def test_names_survive_a_legacy_locale_and_a_users_own_modules(tiny, tmp_path):
    replace_in(tiny / "market.csv", "town", "Минск")
    for name in ("flows", "pipeline", "stages"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')", "utf-8")
    legacy = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert specneed("run", tiny, "--direct", env=legacy, cwd=tmp_path).returncode == 0
    assert (
        "Минск,2030,total,750.0"
        in specneed("show", "last", "by_region", "--csv", env=legacy).stdout
    )


def test_a_title_cannot_command_the_terminal(tiny, cli):
    append_to(tiny / "study.yaml", r'title: "a\e[2Jb"')
    assert r"a\x1b[2Jb" in cli("run", tiny, "--direct")[1]


def test_dask_frames_and_parquet_folders_go_in(direct, tmp_path):
    study = REFERENCE / "m1768-mixed"
    market = dd.from_pandas(pd.read_csv(study / "market.csv"), npartitions=7)
    market.to_parquet(tmp_path / "parts", write_index=False)
    expected = total_mhz(direct(study))
    for run in (
        direct(study, inputs={"market": market}),
        direct(study, f"inputs.market='{tmp_path / 'parts'}'"),
    ):
        assert (total_mhz(run), recomputed(run)) == (expected, [])


def test_a_table_too_large_for_one_chunk(tiny, direct):
    """Interleaved regions, with an edit, across the chunks of every reader and writer."""
    rows = pd.read_csv(tiny / "market.csv").iloc[[0] * 600_000].reset_index(drop=True)
    rows = rows.assign(region=rows.index % 3, service=rows.index // 3 + 3, users_per_km2=0.05)
    rows.to_parquet(tiny / "market.parquet")
    replace_in(tiny / "study.yaml", "market.csv", "market.parquet")
    run = direct(tiny, "scale.market.1.users_per_km2=2")
    assert run.table("demand")["users_per_km2"].tolist() == pytest.approx([1e4, 2e4, 1e4])
    assert len(run.table("market", dask=True)) == 600_000


def age(workspace, days):
    for manifest in workspace.glob("cache/*/*/manifest.json"):
        os.utime(manifest, (time.time() - days * 86_400,) * 2)


def test_prune_by_age_keeps_what_was_used_since(tiny, cli, direct, workspace):
    old = direct(tiny, "channel_kbps=32")
    direct(tiny)
    age(workspace, days=40)
    direct(tiny)
    assert cli("cache", "prune", "--older-than", "30d", "--dry-run")[1].startswith(
        "Would remove 4 packs"
    )
    assert cli("cache", "prune", "--older-than", "30d")[1].startswith("Removed 4 packs")
    assert total_mhz(old) == [750]
    assert recomputed(direct(tiny)) == []
    assert len(recomputed(direct(tiny, "channel_kbps=32"))) == 4


def test_prune_by_size(tiny, cli, direct, workspace):
    stored = direct(tiny)
    assert "m1768-size_capacity" in cli("cache", "info")[1]
    cli("cache", "prune", "--max-size", "40kB")
    assert 0 < sum(path.stat().st_size for path in workspace.glob("cache/*/*/*")) <= 40_000
    cli("cache", "prune", "--max-size", "0")
    assert "Cache: 0 B" in cli("cache", "info")[1]
    assert len(stored.table("traffic")) == 11
    assert cli("cache", "prune", "--max-size", "12")[0] == 2


def test_a_path_that_cannot_be_used_is_bad_usage(tiny, cli):
    for path in (tiny / "study.yaml" / "inside", tiny / ("x" * 300)):
        assert cli("run", tiny, "--direct", "--workspace", path)[0] == 2
        assert cli("init", "m1768", path)[0] == cli("check", path)[0] == 2


def test_an_override_that_cannot_act_is_refused(tiny, cli):
    for override, cause in {
        "title=a": "only be given in the study",
        "edits=null": "has no effect",
        "set.ratgs.operators=1,'1'": "2 scenarios have the name",
    }.items():
        status, _, error = cli("check", tiny, override)
        assert (status, cause in error) == (2, True)

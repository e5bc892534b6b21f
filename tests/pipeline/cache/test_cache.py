import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import REFERENCE, recomputed, replace_in, specneed, total_mhz

import specneed.flows as flows

STEPS = [
    "aggregate_market",
    "distribute_traffic",
    "size_capacity",
    "compute_spectrum",
    "adjust_spectrum",
    "aggregate_spectrum",
]


@pytest.mark.parametrize(
    ("override", "first_step"),
    [
        ("scale.market.duration_s=2", 0),
        ("scale.cells.macro.area_km2=2", 1),
        ("channel_kbps=32", 2),
        ("scale.efficiency.unicast_bps_hz=2", 3),
        ("set.ratgs.operators=2", 4),
        ("set.radio.ratg2.min_deployment_mhz=5", 4),
        ("fsu_margin=1.1", 5),
        ("set.ratgs.fsu=true", 5),
        ("scale.market.duration_s=1", 6),
    ],
)
def test_a_change_recomputes_just_what_depends_on_it(override, first_step, tiny, direct):
    assert recomputed(direct(tiny)) == STEPS
    assert recomputed(direct(tiny, override)) == STEPS[first_step:]


def test_steps_after_an_unchanged_table_are_kept(tiny, direct):
    direct(tiny)
    assert recomputed(direct(tiny, "scale.cells.rural.area_km2=2")) == ["distribute_traffic"]


def test_one_edited_region_is_computed_alone_and_as_if_cold(direct, tmp_path):
    study, edit = REFERENCE / "m1768-mixed", "scale.market.north.2028.users_per_km2=3"
    direct(study)
    warm, cold = direct(study, edit), direct(study, edit, workspace=tmp_path / "cold")
    assert [(step["computed"], step["cases"]) for step in warm.steps] == [(1, 4)] * 5 + [(1, 2)]
    for name in cold.tables:
        pd.testing.assert_frame_equal(warm.table(name), cold.table(name), check_exact=True)


def test_a_moved_study_and_a_moved_workspace_stay_cached(tiny, direct, workspace, tmp_path):
    direct(tiny)
    moved = tiny.rename(tmp_path / "Минск (copy)")
    (moved / "market.csv").rename(moved / "demand.csv")
    replace_in(moved / "study.yaml", "market.csv", "demand.csv")
    run = direct(moved, workspace=workspace.rename(tmp_path / "elsewhere"))
    assert (recomputed(run), total_mhz(run)) == ([], [750])


def test_an_edit_that_keeps_size_and_time_is_noticed(tiny, direct):
    direct(tiny)
    before = (tiny / "market.csv").stat()
    replace_in(tiny / "market.csv", ",4000,", ",8000,")
    os.utime(tiny / "market.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert direct(tiny).table("demand")["users_per_km2"].tolist() == [10_000, 8_000]


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGE = {
    "deleted": Path.unlink,
    "emptied": lambda path: path.write_bytes(b""),
    "altered": flip_a_byte,
    "replaced": lambda path: path.write_text("[]", "utf-8"),
}


@pytest.mark.parametrize("file", ["capacity.parquet", "manifest.json"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_artefact_is_recomputed(file, damage, tiny, direct, workspace):
    first = direct(tiny)
    (path,) = workspace.glob(f"cache/*size_capacity*/*/{file}")
    DAMAGE[damage](path)
    second = direct(tiny)
    assert recomputed(second) == ["size_capacity"]
    pd.testing.assert_frame_equal(second.table("capacity"), first.table("capacity"))


def test_warnings_survive_the_cache(direct):
    cold, cached = direct(REFERENCE / "m1768-edges"), direct(REFERENCE / "m1768-edges")
    assert recomputed(cached) == []
    assert cached.warnings == cold.warnings != []


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], ["pandas", "numpy", "pyarrow", "hydra", "pydantic"]),
        (["run", "m1768"], ["prefect", "dask", "numba", "scipy", "matplotlib"]),
        (["check", "m1768"], ["prefect", "dask", "numba", "scipy"]),
        (["show", "last", "result"], ["prefect", "dask", "hydra"]),
    ],
)
def test_what_needs_no_computing_imports_nothing_heavy(arguments, absent, direct):
    direct("m1768")
    done = specneed(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "click" in imported
    assert imported.isdisjoint(absent)


def test_a_run_stands_alone(tiny, direct, workspace, tmp_path):
    first, second = direct(tiny, "scale.cells.area_km2=9"), direct(tiny, "scale.cells.area_km2=9")
    assert first.folder != second.folder
    sent = shutil.copytree(first.folder, tmp_path / "sent")
    expected = first.table("traffic")
    shutil.rmtree(workspace)
    shutil.rmtree(tiny)
    pd.testing.assert_frame_equal(flows.load(sent, "traffic"), expected)
    lazy = flows.load(sent, "traffic", dask=True)
    pd.testing.assert_frame_equal(lazy.compute(), expected, check_dtype=False)
    pd.testing.assert_frame_equal(direct(sent).table("traffic"), expected)
    schema = pq.read_schema(sent / "tables" / "traffic.parquet")
    assert schema.metadata[b"specneed.format_version"] == b"1"
    assert schema.field("offered_kbps").metadata[b"unit"] == b"kbit/s"
    record = json.loads((sent / "run.json").read_text("utf-8"))
    assert record["versions"]["python"] == sys.version.split()[0]


def test_a_large_table_is_shared_with_the_cache_and_outlives_it(direct, workspace, monkeypatch):
    monkeypatch.setattr("specneed.pipeline.runs.tables._ROWS_PER_FILE", 100)
    run = direct(REFERENCE / "m1768-mixed")
    (part,) = (run.folder / "tables" / "traffic").iterdir()
    (cached,) = workspace.glob("cache/*distribute_traffic*/*/traffic.parquet")
    assert part.samefile(cached)
    shutil.rmtree(workspace / "cache")
    assert flows.verify(run, direct=True).result["confirmed"].all()


def test_a_users_own_step_takes_a_table_as_a_lazy_dask_frame(direct, monkeypatch):
    monkeypatch.setattr("specneed.pipeline.runs.tables._ROWS_PER_FILE", 100)
    run = direct(REFERENCE / "m1768-mixed", "channel_kbps=16,32")
    traffic = flows.load(run, "traffic", dask=True)
    assert traffic.npartitions > 1
    totals = traffic.groupby("region")["offered_kbps"].sum().compute()
    expected = pd.read_csv(REFERENCE / "m1768-mixed" / "expected" / "traffic.csv")
    for region, kbps in expected.groupby("region")["offered_kbps"].sum().items():
        assert totals[region] == pytest.approx(2 * kbps)

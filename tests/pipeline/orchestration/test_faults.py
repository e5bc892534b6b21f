"""Killed processes, full disks, rival runs and dying workers, all for real."""

import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from support import (
    COMMAND,
    REFERENCE,
    read_until,
    recomputed,
    specneed,
    started,
    total_mhz,
    wait_for,
)

from specneed.flows import load, run

STUDY = (REFERENCE / "m1768-mixed", "scale.market.users_per_km2=range(1,81)")
RUN = [*COMMAND, "run", *STUDY, "--direct"]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return run(*STUDY, direct=True, workspace=tmp_path_factory.mktemp("clean"))


def assert_same(rerun, clean):
    assert rerun.tables == clean.tables
    for name in ("traffic", "capacity", "result"):
        pd.testing.assert_frame_equal(rerun.table(name), clean.table(name), check_exact=True)


def test_kills_at_many_moments_lose_no_finished_work(workspace, direct, clean):
    for moment in (
        "cache/input-*/*",
        "cache/m1768-aggregate_market*/.unfinished*",
        "cache/m1768-distribute*/.unfinished*/*.parquet",
        "cache/m1768-size_capacity*/[!.]*",
        "runs/.unfinished*/tables/*",
    ):
        with started([*RUN, "--workers", 1]) as process:
            wait_for(lambda: list(workspace.glob(moment)) or process.poll() is not None)  # noqa: B023
            process.kill()
    rerun = direct(*STUDY)
    assert recomputed(rerun) == []
    assert_same(rerun, clean)
    assert specneed("cache", "prune").returncode == 0
    assert not list(workspace.glob("**/.unfinished*"))


@posix_only
def test_ctrl_c_stops_in_mid_step_and_keeps_finished_partitions(workspace, direct, clean):
    with started([*RUN, "--workers", 1]) as process:
        assert re.search(
            r"1/\d+ partitions, about \d+ s left", read_until(process, "size_capacity")
        )
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
        assert "Traceback" not in process.stderr.read()
    rerun = direct(*STUDY)
    assert 0 < rerun.steps[2]["computed"] < rerun.steps[2]["cases"]
    assert_same(rerun, clean)


def test_two_runs_and_a_prune_at_once(workspace, cli, clean):
    with started(RUN) as first, started(RUN) as second:
        read_until(first, "aggregate_market")
        while first.poll() is None or second.poll() is None:
            assert cli("cache", "prune", "--max-size", "0")[0] == 0
            time.sleep(0.2)
        assert (first.returncode, second.returncode) == (0, 0)
    folders = list(workspace.glob("runs/*"))
    assert len(folders) == 2
    for folder in folders:
        assert_same(load(folder), clean)


@pytest.fixture
def small_disk(tmp_path):
    """A file system of 2 MB, where one may be mounted."""
    folder = tmp_path / "disk"
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", str(folder)]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("may not mount a file system")
    yield folder
    subprocess.run(["umount", str(folder)], check=True)


def test_a_full_disk(small_disk, cli, tiny, direct):
    status, _, error = cli("run", *STUDY, "--direct", "--workspace", small_disk)
    assert (status, "the disk is full" in error) == (1, True)
    assert not list(small_disk.glob("runs/*"))
    cli("cache", "prune", "--max-size", "0", "--workspace", small_disk)
    assert total_mhz(direct(tiny, workspace=small_disk)) == [750]


@posix_only
@pytest.mark.parametrize(
    ("most_bytes", "cached"), [(5_000, False), (400_000, False), (400_000, True)]
)
def test_writes_that_the_system_cuts_short(most_bytes, cached, workspace, direct, clean):
    """A file-size limit fails the input's, a step's or the run's write, as a full disk would."""
    import resource

    if cached:  # so that only the run is left to write
        shutil.copytree(clean.folder.parents[1] / "cache", workspace / "cache")
    done = specneed(
        *RUN[len(COMMAND) :],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    assert (done.returncode, "disk is full" in done.stderr) == (1, True)
    assert "Traceback" not in done.stderr
    assert not list(workspace.glob("runs/*"))
    assert_same(direct(*STUDY), clean)

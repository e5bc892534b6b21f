"""Flows, the cache and schedules on real Prefect servers. The tests share one database."""

import json
import os
import re
import shutil
import signal
import sys
from contextlib import contextmanager

import httpx
import pytest
from support import (
    COMMAND,
    all_ended,
    dead_port,
    read_until,
    replace_in,
    specneed,
    started,
    total_mhz,
    wait_for,
)

from specneed.flows import load

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("served")


@pytest.fixture(autouse=True)
def workspace(home, monkeypatch):
    for name in ("cache", "runs"):
        shutil.rmtree(home / name, ignore_errors=True)
    monkeypatch.setenv("SPECNEED_WORKSPACE", str(home))
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    return home


@contextmanager
def serving(*arguments, **options):
    with started([*COMMAND, "serve", "--port", "0", *arguments], **options) as process:
        process.url = re.search(r"(http://\S+)\. ", read_until(process, "Serving"))[1]
        yield process


def run_json(*arguments, **options):
    done = specneed("run", *arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    folder = load(
        json.loads(done.stdout)["run"],
        workspace=options.get("env", os.environ)["SPECNEED_WORKSPACE"],
    ).folder
    return json.loads((folder / "run.json").read_bytes()), done.stderr


def query(url, what, **filters):
    return (
        httpx.post(f"{url}/api/{what}/filter", json=filters, trust_env=False)
        .raise_for_status()
        .json()
    )


def task_states(url, record):
    """Once all six have ended; the server records them a little later."""

    def ended():
        tasks = query(url, "task_runs", flow_runs={"id": {"any_": [record["flow_run"]]}})
        states = {
            t["name"]: t["state_name"] for t in tasks if t["state_type"] in ("COMPLETED", "FAILED")
        }
        return len(states) == 6 and [states[step["name"]] for step in record["steps"]]

    return wait_for(ended, 30)


def test_flows_and_their_cache_as_the_server_sees_them(tiny, direct, home, tmp_path):
    # A study's folder is no place to take Prefect's settings from.
    (tiny / ".env").write_text("PREFECT_LOGGING_LEVEL=no-such-level", "utf-8")
    (tiny / "prefect.toml").write_text("not TOML", "utf-8")
    first, said = run_json(".", cwd=tiny)
    assert "Starting a Prefect server" in said
    assert "Starting" not in run_json(tiny)[1]  # fully cached
    with serving() as server:
        assert task_states(server.url, first) == ["Completed"] * 6
        assert "<html" in httpx.get(server.url, follow_redirects=True, trust_env=False).text
        assert specneed("serve", "--port", "0").returncode == 1

        second, said = run_json(tiny, "set.ratgs.operators=2")
        assert "Starting" not in said
        assert task_states(server.url, second) == ["Cached"] * 4 + ["Completed"] * 2

        # What --direct has computed counts, and so does a file that is gone.
        direct(tiny, "scale.market.users_per_km2=2")
        for path in home.glob("cache/*size_capacity*/*/capacity.parquet"):
            path.unlink()
        third, _ = run_json(tiny, "scale.market.users_per_km2=2")
        assert task_states(server.url, third) == ["Cached"] * 2 + ["Completed"] + ["Cached"] * 3

        for record in home.glob("prefect/storage/*"):
            record.write_text("{", "utf-8")
        assert specneed("run", tiny, "scale.market.users_per_km2=1,1e12").returncode == 2
        failed = json.loads((load().folder / "run.json").read_bytes())
        assert task_states(server.url, failed)[2] == "Failed"

        own = {
            **os.environ,
            "PREFECT_API_URL": f"{server.url}/api",
            "SPECNEED_WORKSPACE": str(tmp_path / "own"),
        }
        assert task_states(server.url, run_json(tiny, env=own)[0]) == ["Completed"] * 6
        assert not list(tmp_path.glob("own/prefect/*.db"))


@posix_only
def test_a_schedule_survives_a_restart_fires_and_rereads_its_inputs(tiny, home):
    added = specneed("schedule", "add", tiny, "set.ratgs.ratg1.operators=1", "--interval", "15s")
    assert "nothing is serving" in added.stderr
    replace_in(tiny / "ratgs.csv", "ratg2,3", "ratg2,2")
    with serving() as server:
        wait_for(lambda: list(home.glob("runs/2*")))
        run = load()
        assert total_mhz(run) == [60 + 300]
        assert run.id in specneed("runs").stdout
        flow_run = json.loads((run.folder / "run.json").read_bytes())["flow_run"]
        own = {"flow_run_id": {"any_": [flow_run]}}
        (artifact,) = wait_for(lambda: query(server.url, "artifacts", artifacts=own))
        assert json.loads(artifact["data"])[2]["spectrum_mhz"] == 360
        assert specneed("schedule", "remove", "tiny").returncode == 0

        weekly = ("--cron", "0 6 * * 1", "--timezone", "Europe/Oslo", "--name", "weekly")
        assert "nothing is serving" not in specneed("schedule", "add", "m1768", *weekly).stderr
        (listed,) = json.loads(specneed("schedule", "list", "--json").stdout)["schedules"]
        assert (listed["name"], listed["when"], listed["timezone"]) == (
            "weekly",
            "0 6 * * 1",
            "Europe/Oslo",
        )

        children = server.children(recursive=True)
        server.send_signal(signal.SIGINT)
        assert server.wait(60) == 0
        said = server.stderr.read()
        assert "Traceback" not in said
        assert "Completed()" not in said  # a run's own log stays off the terminal
        assert all_ended(children)


@posix_only
@pytest.mark.parametrize("sent", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_leaves_no_server(sent, tiny):
    command = [*COMMAND, "run", tiny, "scale.market.users_per_km2=range(100,200)"]
    with started(command, start_new_session=True) as process:
        read_until(process, "aggregate_market")
        children = process.children(recursive=True)
        assert children
        os.killpg(process.pid, getattr(signal, sent))
        assert process.wait(60) != 0
        assert "Traceback" not in process.stderr.read()
    wait_for(lambda: all_ended(children), 30)


def test_the_auth_string_guards_the_server(tiny):
    guarded = {**os.environ, "PREFECT_SERVER_API_AUTH_STRING": "ann:secret"}
    with serving(env=guarded):
        refused = specneed("run", tiny)
        assert (refused.returncode, "PREFECT_API_AUTH_STRING" in refused.stderr) == (1, True)
        assert run_json(tiny, env={**os.environ, "PREFECT_API_AUTH_STRING": "ann:secret"})[0][
            "flow_run"
        ]


def test_another_address_needs_the_auth_string(cli):
    status, _, error = cli("serve", "--host", "0.0.0.0")
    assert (status, "PREFECT_SERVER_API_AUTH_STRING" in error) == (2, True)


def test_an_unreachable_server_is_named(tiny, cli, monkeypatch):
    with dead_port() as port:
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{port}/api")
        status, _, error = cli("run", tiny)
    assert (status, f"no Prefect server answers at http://127.0.0.1:{port}" in error) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--cron", "61 * * * *"], "not valid"),
        (["--cron", "0 6 * * *", "--timezone", "Europe/Olso"], "Europe/Oslo"),
        ([], "either --cron or --interval"),
        (["--interval", "1h", "chanel_kbps=3"], "unknown setting"),
    ],
)
def test_a_bad_schedule_is_refused_before_a_server_starts(arguments, words):
    done = specneed("schedule", "add", "m1768", *arguments)
    assert (done.returncode, words in done.stderr, "Starting" in done.stderr) == (2, True, False)

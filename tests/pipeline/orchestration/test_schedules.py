"""Schedules, and the worker that starts their runs."""

import json
import os
import re
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
from support import all_ended, replace_in, specneed, total_mhz, wait_for

from specneed.flows import OperationError, load, run

SLOW = "scale.market.users_per_km2=range(1,900)"


def pool_of(server):
    return (server.folder / "prefect/work-pool").read_text("utf-8")


def deploy(server, name, study, overrides=(), **changes):
    """A deployment as version 0.1.0 made them, and as anyone who reaches the server can."""
    parameters = {
        "study": str(study),
        "overrides": list(overrides),
        "folder": str(study),
        "workspace": str(server.folder),
        "workers": None,
        "cluster": None,
    }
    deployment = {
        "name": f"{name} ({pool_of(server)})",
        "flow_id": server.post("/flows/", name="specneed-scheduled")["id"],
        "work_pool_name": pool_of(server),
        "entrypoint": "specneed.flows.scheduled.scheduled_run",
        "parameters": parameters,
        "enforce_parameter_schema": False,
        "job_variables": {"stream_output": False},
    }
    return server.post("/deployments/", **deployment | changes)["id"]


def fire(server, deployment, **content):
    return server.post(f"/deployments/{deployment}/create_flow_run", **content)["id"]


def test_the_worker_runs_our_flow_and_nothing_else(served, tiny, tmp_path):
    marker = tmp_path / "marker"
    (tmp_path / "other.py").write_text(f"open({str(marker)!r}, 'w')", "utf-8")
    (tmp_path / "sitecustomize.py").write_text("import other", "utf-8")
    foreign = fire(served, deploy(served, "foreign", tiny, entrypoint=f"{tmp_path}/other.py:f"))
    command = f"{sys.executable} {tmp_path}/other.py"
    ours = deploy(
        served,
        "ours",
        tiny,
        job_variables={"command": command, "env": {"PYTHONPATH": str(tmp_path)}},
        pull_steps=[{"prefect.deployments.steps.run_shell_script": {"script": command}}],
    )
    on_a_cluster = fire(served, ours, parameters={"cluster": "tcp://127.0.0.1:0"})
    elsewhere = fire(served, ours, parameters={"workspace": str(tmp_path / "elsewhere")})
    states = [served.ended(each)["name"] for each in (foreign, on_a_cluster, elsewhere)]
    assert states == ["Refused", "Refused", "Completed"]
    assert total_mhz(load()) == [750]
    assert served.task_states(load()) == ["Completed"] * 6
    assert not marker.exists() and not (tmp_path / "elsewhere").exists()


def test_a_run_is_cancelled_from_the_ui(served, tiny):
    before = set(served.process.children())
    flow_run = fire(served, deploy(served, "cancelled", tiny, [SLOW]))
    children = wait_for(lambda: set(served.process.children()) - before)
    served.post(f"/flow_runs/{flow_run}/set_state", state={"type": "CANCELLING"})
    assert served.ended(flow_run)["name"] == "Cancelled"
    wait_for(lambda: all_ended(children))


def test_add_list_and_remove(served):
    weekly = ("--cron", "0 6 * * 1", "--timezone", "Europe/Oslo", "--name", "weekly")
    added = specneed("schedule", "add", "m1768", *weekly)
    assert (added.returncode, "nothing is serving" in added.stderr) == (0, False)
    days = [datetime.fromisoformat(day) for day in re.findall(r"Mon (\S+) 06:00", added.stdout)]
    assert [day.weekday() for day in days] == [0, 0, 0]
    assert days[2] - days[0] == timedelta(14) and days[0] - datetime.now() < timedelta(8)
    listed = json.loads(specneed("schedule", "list", "--json").stdout)["schedules"]
    (own,) = (each for each in listed if each["name"] == "weekly")
    assert (own["when"], own["timezone"]) == ("0 6 * * 1", "Europe/Oslo")
    assert specneed("schedule", "remove", "weekly").returncode == 0
    assert not served.find("deployments", deployments={"name": {"like_": "weekly"}})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--cron", "61 * * * *"], "not valid"),
        (["--cron", "0 0 6 * * 1"], "five fields"),
        (["--cron", "0 6 * *"], "five fields"),
        (["--cron", "0 6 31 4 *"], "never fires"),
        (["--cron", "0 6 30,31 2 *"], "never fires"),
        (["--cron", "0 6 * * *", "--timezone", "Europe/Olso"], "Europe/Oslo"),
        ([], "either --cron or --interval"),
        (["--cron", "0 6 29 2 *", "chanel_kbps=3"], "unknown setting"),
        (["--cron", "@daily", "chanel_kbps=3"], "unknown setting"),
    ],
)
def test_a_bad_schedule_is_refused_before_a_server_starts(arguments, words, cli):
    status, _, error = cli("schedule", "add", "m1768", *arguments)
    assert (status, words in error, "Starting" in error) == (2, True, False)


def running(server, deployment):
    """A flow run of it that is under way, and the processes of `serve` then."""
    flow_run = fire(server, deployment)
    wait_for(lambda: server.flow_run(flow_run)["state_type"] == "RUNNING")
    return flow_run, server.process.children(recursive=True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_a_schedule_through_a_kill_a_pause_and_a_stop(serving, workspace, tiny, cli, monkeypatch):
    added = specneed("schedule", "add", tiny, "set.ratgs.ratg1.operators=1", "--interval", "1d")
    assert "nothing is serving" in added.stderr
    replace_in(tiny / "ratgs.csv", "ratg2,3", "ratg2,2")  # each run reads its files anew

    with serving(workspace) as server:
        assert cli("serve", "--port", "0")[0] == 1
        planned = wait_for(lambda: len(runs := server.find("flow_runs")) == 3 and runs)
        old = server.post("/flow_runs/", flow_id=planned[0]["flow_id"])["id"]
        slow = deploy(server, "slow", tiny, [SLOW])
        killed, children = running(server, slow)
        assert len(children) == 2
        # As if three days had passed. The worker is busy, but must not even look meanwhile.
        server.process.suspend()
        for days, each in zip((3, 2, 1), planned, strict=True):
            missed = {"scheduled_time": str(datetime.now(UTC) - timedelta(days))}
            state = {"type": "SCHEDULED", "state_details": missed}
            server.post(f"/flow_runs/{each['id']}/set_state", state=state, force=True)
        for each in children:  # so that neither can tell of the end
            each.suspend()
        server.process.kill()
        children.sort(key=lambda child: child.create_time())
        for each in children:
            each.resume()
            wait_for(lambda: all_ended([each]), 60)  # noqa: B023

    with closing(sqlite3.connect(workspace / "prefect/prefect.db")) as database, database:
        ended = "state_type = 'COMPLETED', end_time = datetime('now', '-31 days')"
        database.execute(f"UPDATE flow_run SET {ended} WHERE id = ?", [old])

    guarded = {**os.environ, "PREFECT_SERVER_API_AUTH_STRING": "ann:secret"}
    with serving(workspace, env=guarded) as server:
        assert "Other users" not in server.said
        assert server.api.post("/flow_runs/filter").status_code == 401
        server.api.auth = ("ann", "secret")
        assert server.flow_run(killed)["state_name"] == "Crashed"
        states = [server.ended(each["id"])["name"] for each in planned]
        assert states == ["Skipped", "Skipped", "Completed"]
        assert (total_mhz(load()), len(list(workspace.glob("runs/2*")))) == ([60 + 300], 1)

        wait_for(lambda: server.api.get(f"/flow_runs/{old}").status_code == 404)  # pruned

        with pytest.raises(OperationError, match="PREFECT_API_AUTH_STRING"):
            run(tiny, "set.ratgs.operators=5")
        monkeypatch.setenv("PREFECT_API_AUTH_STRING", "ann:secret")
        assert len(server.task_states(run(tiny, "set.ratgs.operators=5"))) == 6

        stopped, children = running(server, slow)
        assert cli("serve", "--stop")[0] == 0
        assert server.process.wait(60) == 0
        assert server.process.stderr.read() == "Stopped.\n"
        assert all_ended(children)
    with closing(sqlite3.connect(workspace / "prefect/prefect.db")) as database:
        query = "SELECT state_name FROM flow_run WHERE id = ?"
        assert database.execute(query, [stopped]).fetchall() == [("Crashed",)]

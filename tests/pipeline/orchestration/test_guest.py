"""`run()` in a user's own program, which is a process of its own in each test."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support import REFERENCE

from specneed.flows import load

WATCHED = """
import asyncio, gc, logging, os, signal, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
import dask, dask.dataframe, hydra, psutil, pyarrow
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from specneed.flows import run

warnings.simplefilter("error", RuntimeWarning)
logging.basicConfig(filename="own.log", level=logging.INFO, format="%(message)s")

def state():
    root = logging.getLogger()
    return tuple(map(repr, [
        os.getcwd(), dict(os.environ), root.level, root.handlers, dask.config.config,
        [signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)], sys.path,
        sys.getswitchinterval(), gc.get_threshold(), gc.isenabled(), pyarrow.cpu_count(),
        GlobalHydra.instance().is_initialized(), sorted(ConfigStore.instance().repo),
    ]))

seen, done = {state()}, threading.Event()
def watch():
    while not done.wait(0.003):
        seen.add(state())
threading.Thread(target=watch, daemon=True).start()

def scaled(factor, **options):
    print(run(sys.argv[1], f"scale.market.users_per_km2={factor}", **options).id + " ", end="")

async def in_a_notebook():
    scaled(1)

asyncio.new_event_loop().run_until_complete(in_a_notebook())
with ThreadPoolExecutor(3) as pool:
    list(pool.map(lambda factor: scaled(factor, workspace="unserved"), [2, 3, 5]))
scaled(4)
done.set()
changed = [values for values in map(set, zip(state(), *seen)) if len(values) > 1]
assert not changed, changed
assert not psutil.Process().children()
logging.info("still logged")

os.environ["PREFECT_API_URL"] = sys.argv[2]  # only now, so no earlier import may have kept ours
from prefect import flow, settings
assert settings.PREFECT_HOME.value().name == "own-home"
flow(lambda: None, name="afterwards")()
"""

IN_A_FLOW = """
import asyncio, os, sys
import psutil
from prefect import flow, task
from prefect.runtime import flow_run
from specneed.flows import run

@flow
def parent():
    print(flow_run.id, run(sys.argv[1]).id)
    print(flow_run.id, task(lambda: run(sys.argv[1]).id, name="cached").submit().result())
    assert not psutil.Process().children()

@flow
async def awaiting():
    print(flow_run.id, run(sys.argv[1], "set.ratgs.operators=2").id)

parent()
asyncio.run(awaiting())
"""


def program(text, folder, *arguments, **environment):
    own = {"PREFECT_HOME": str(folder / "own-home"), "DO_NOT_TRACK": "1", "no_proxy": "*"}
    (folder / "program.py").write_text(text, "utf-8")
    done = subprocess.run(
        [sys.executable, "program.py", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=folder,
        env={**os.environ, **own, **environment},
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    assert "never awaited" not in done.stderr
    return done.stdout


def test_the_process_stays_as_it_is_in_threads_and_in_an_event_loop(served, tiny, tmp_path):
    first, *_, last = program(WATCHED, tmp_path, tiny, f"{served.url}/api").split()
    assert served.task_states(load(last)) == served.task_states(load(first)) == ["Completed"] * 6
    own = {"flow_run_id": {"any_": [served.flow_run(load(first))["id"]]}}
    assert any("Finished in state" in log["message"] for log in served.find("logs", logs=own))
    with closing(sqlite3.connect(tmp_path / "unserved/prefect/prefect.db")) as database:
        for table, count in (("flow_run", 3), ("task_run", 18)):
            states = database.execute(f"SELECT state_type FROM {table}").fetchall()
            assert states == [("COMPLETED",)] * count
    assert (tmp_path / "own.log").read_text("utf-8").startswith("still logged")
    assert served.find("flows", flows={"name": {"any_": ["afterwards"]}})


def test_in_a_users_flow_it_is_a_subflow_on_that_server(served, tiny, tmp_path):
    """The server is named in a profile, which specneed itself would not read."""
    (tmp_path / "prefect.toml").write_text(f'[api]\nurl = "{served.url}/api"', "utf-8")
    lines = program(IN_A_FLOW, tmp_path, tiny, SPECNEED_WORKSPACE="own").splitlines()
    states = []
    for parent, run_id in map(str.split, lines):
        stored = load(run_id, workspace=tmp_path / "own")
        holder = served.api.get(f"/task_runs/{served.flow_run(stored)['parent_task_run_id']}")
        assert holder.json()["flow_run_id"] == parent
        states.append(served.task_states(stored).count("Cached"))
    assert states == [0, 6, 4]
    assert not list(tmp_path.glob("own/prefect/*.db"))


def test_the_docs_own_task_takes_a_steps_output_as_a_dask_frame(served, tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "own-flows.md").read_text("utf-8")
    script = page.split("```python\n")[1].partition("```")[0]
    script += "import sys; print(survey(sys.argv[1]).to_json())"
    study = REFERENCE / "m1768-mixed"
    printed = program(script, tmp_path, study, PREFECT_API_URL=f"{served.url}/api")
    traffic = pd.read_csv(study / "expected" / "traffic.csv").query("direction == 'downlink'")
    expected = traffic.groupby("region")["offered_kbps"].max().to_dict()
    assert json.loads(printed) == pytest.approx(expected)

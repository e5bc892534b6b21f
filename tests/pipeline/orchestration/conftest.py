"""A start of a Prefect server takes seconds, so most tests share one `specneed serve`."""

import json
import re
import shutil
from contextlib import contextmanager

import httpx
import pytest
from support import COMMAND, read_until, started, wait_for


class Served:
    """A running `specneed serve`, and what its server knows."""

    def __init__(self, process, folder):
        self.process, self.folder, self.said = process, folder, ""
        while "stops it" not in self.said:
            self.said += read_until(process, "")
        self.url = re.search(r"(http://\S+)\.\s", self.said)[1]
        self.api = httpx.Client(base_url=f"{self.url}/api", trust_env=False, timeout=60)

    def post(self, path, **content):
        return self.api.post(path, json=content).raise_for_status().json()

    def find(self, what, **filters):
        return self.post(f"/{what}/filter", **filters)

    def flow_run(self, run_or_id):
        if not isinstance(run_or_id, str):
            run_or_id = json.loads((run_or_id.folder / "run.json").read_bytes())["flow_run"]
        return self.api.get(f"/flow_runs/{run_or_id}").raise_for_status().json()

    def ended(self, flow_run_id):
        """Its final state."""

        def final():
            state = self.flow_run(flow_run_id)["state"]
            return state["type"] in ("COMPLETED", "FAILED", "CRASHED", "CANCELLED") and state

        return wait_for(final)

    def task_states(self, run):
        """Once all have ended; the server records them a little later."""
        own = {"id": {"any_": [self.flow_run(run)["id"]]}}

        def ended():
            tasks = self.find("task_runs", flow_runs=own)
            final = ("COMPLETED", "FAILED")
            states = {t["name"]: t["state_name"] for t in tasks if t["state_type"] in final}
            return len(states) == len(run.steps) and [states[step["name"]] for step in run.steps]

        return wait_for(ended, 60)


@contextmanager
def _serving(folder, **options):
    with started([*COMMAND, "serve", "--port", "0", "--workspace", folder], **options) as process:
        server = Served(process, folder)
        with server.api:
            yield server


@pytest.fixture(scope="session")
def serving():
    return _serving


@pytest.fixture(scope="session")
def _shared(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PREFECT_API_URL", raising=False)
        with _serving(tmp_path_factory.mktemp("served")) as server:
            patch.undo()
            yield server


@pytest.fixture
def served(_shared, workspace, monkeypatch):
    """The shared server. Its workspace, emptied, is the test's."""
    for name in ("cache", "runs"):
        shutil.rmtree(_shared.folder / name, ignore_errors=True)
    monkeypatch.setenv("SPECNEED_WORKSPACE", str(_shared.folder))
    return _shared

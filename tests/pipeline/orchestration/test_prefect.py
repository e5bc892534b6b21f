"""Flows and their cache, as a real Prefect server sees them."""

import json
import select
import signal
import socket
import socketserver
import sys
import threading
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from support import COMMAND, dead_port, read_until, started, total_mhz

from specneed.flows import OperationError, SweepError, run, sensitivity
from specneed.flows.studies.opening import load_study
from specneed.flows.studies.running import run_loaded
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.schema.method import Refinement


def test_flows_and_their_cache(served, tiny, direct):
    first = run(tiny)
    assert served.task_states(first) == ["Completed"] * 6
    flow_run = served.flow_run(first)
    assert flow_run["state_name"] == "Completed"
    (artifact,) = served.find("artifacts", artifacts={"flow_run_id": {"any_": [flow_run["id"]]}})
    assert json.loads(artifact["data"])[2]["spectrum_mhz"] == 750
    assert json.loads((run(tiny).folder / "run.json").read_bytes())["flow_run"] is None

    second = run(tiny, "set.ratgs.operators=2")
    assert served.task_states(second) == ["Cached"] * 4 + ["Completed"] * 2

    # What --direct has computed counts, and so does a file that is gone.
    direct(tiny, "scale.market.users_per_km2=2")
    for path in served.folder.glob("cache/*size_capacity*/*/capacity.parquet"):
        path.unlink()
    third = run(tiny, "scale.market.users_per_km2=2")
    assert served.task_states(third) == ["Cached"] * 2 + ["Completed"] + ["Cached"] * 3

    records = list(served.folder.glob("prefect/storage/*"))
    assert len(records) >= 6
    for record in records:
        record.write_text("{", "utf-8")
    with pytest.raises(SweepError) as failure:
        run(tiny, "scale.market.users_per_km2=1,1e12")
    assert served.task_states(failure.value.run)[2] == "Failed"
    assert "1 of the scenarios failed" in served.flow_run(failure.value.run)["state"]["message"]


def test_rounds_that_seek_a_verdict_are_one_flow_and_then_cached(served, tiny):
    def refine(settings, read):
        assert 750 in read("result")["spectrum_mhz"].tolist()
        return Refinement("looked", {"fsu_margin": 1.5} if settings.fsu_margin < 1.5 else {})

    study = load_study(tiny, [])
    study = replace(study, method=replace(study.method, refine=refine))
    run(tiny, direct=True)  # the first round alone is cached
    tracked, again = (run_loaded(study, Engine(Workspace())) for _ in range(2))
    assert served.flow_run(tracked)["state_name"] == "Completed"
    assert "fsu_margin: 1.5" in (again.folder / "study.yaml").read_text("utf-8")
    assert json.loads((again.folder / "run.json").read_bytes())["flow_run"] is None


def test_an_analysis_is_one_flow(served, tiny):
    analysed = sensitivity(tiny, vary="scale.market.users_per_km2")
    assert served.flow_run(analysed)["state_name"] == "Completed"


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
def test_a_killed_run_is_marked_crashed(served, tiny):
    with started([*COMMAND, "run", tiny, "scale.market.users_per_km2=range(1,400)"]) as process:
        read_until(process, "aggregate_market")
        process.send_signal(signal.SIGKILL)
    ours = {"name": {"any_": ["specneed-m1768"]}}
    (last,) = served.find("flow_runs", sort="START_TIME_DESC", limit=1, flows=ours)
    assert served.ended(last["id"])["name"] == "Crashed"


def test_a_users_server_on_loopback_is_reached_past_any_proxy(served, tiny, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", f"{served.url}/api".replace("127.0.0.1", "localhost"))
    with dead_port() as port:
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{port}")
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{port}")
        tracked = run(tiny, workspace=tmp_path / "own")
    assert served.task_states(tracked) == ["Completed"] * 6
    assert not list(tmp_path.glob("own/prefect/*.db"))


def test_a_users_remote_server_is_reached_through_the_proxy(served, tiny, tmp_path, monkeypatch):
    """The name 127.1 passes for a remote one. Our server takes it only as the proxy spells it."""
    asked_for = set()

    class Socks(socketserver.BaseRequestHandler):
        def handle(self):
            client = self.request
            client.recv(99)
            client.sendall(b"\5\0")
            asked_for.add(client.recv(99)[5:-2])
            with socket.create_connection(("127.0.0.1", urlsplit(served.url).port)) as server:
                client.sendall(b"\5\0\0\1" + bytes(6))
                while True:
                    source = select.select([client, server], [], [])[0][0]
                    if not (data := source.recv(65536)):
                        return
                    sink = server if source is client else client
                    sink.sendall(data.replace(b"Host: 127.1", b"Host: localhost"))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Socks) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        for name in ("no_proxy", "http_proxy", "https_proxy", "all_proxy"):
            monkeypatch.delenv(name, raising=False)
            monkeypatch.delenv(name.upper(), raising=False)
        monkeypatch.setenv("ALL_PROXY", f"socks5h://127.0.0.1:{proxy.server_address[1]}")
        monkeypatch.setenv("PREFECT_API_URL", f"{served.url}/api".replace("127.0.0.1", "127.1"))
        tracked = run(tiny, workspace=tmp_path / "own")
        proxy.shutdown()
    assert (total_mhz(tracked), asked_for) == ([750], {b"127.1"})
    assert served.task_states(tracked) == ["Completed"] * 6


def test_an_unreachable_server_is_named(tiny, monkeypatch):
    with dead_port() as port:
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{port}/api")
        with pytest.raises(OperationError, match=f"no Prefect server answers at .*:{port}"):
            run(tiny)

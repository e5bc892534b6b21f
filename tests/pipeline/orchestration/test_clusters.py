"""Dask clusters as people have them, all on loopback."""

import json
import logging
import os
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import dask
import pytest
from distributed import Client, LocalCluster, Security
from support import (
    COMMAND,
    append_to,
    dead_port,
    read_until,
    specneed,
    started,
    total_mhz,
    wait_for,
)

from specneed.flows import InputError, OperationError, load
from specneed.pipeline.study.compose import package_folder

IN_THIS_PROCESS = {
    "processes": False,
    "protocol": "tcp",
    "host": "127.0.0.1",
    "threads_per_worker": 1,
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def worker(address, **options):
    command = [sys.executable, "-m", "dask", "worker", address, *LOOPBACK]
    return started([*command, "--nthreads", 1, "--no-nanny"], **options)


@contextmanager
def scheduler(folder):
    file = folder / "scheduler.json"
    command = [sys.executable, "-m", "dask", "scheduler", *LOOPBACK, "--port", 0]
    with started([*command, "--scheduler-file", file], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: file.exists() and file.stat().st_size)
        yield process, json.loads(file.read_bytes())["address"]


def test_an_adaptive_cluster_starts_from_no_worker(tiny, direct, caplog):
    with LocalCluster(n_workers=0, **IN_THIS_PROCESS) as cluster:

        def adapt_after_a_queue():
            wait_for(lambda: "Waiting up to an hour for a worker" in caplog.text)
            cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=100)

        threading.Thread(target=adapt_after_a_queue, daemon=True).start()
        assert total_mhz(direct(tiny, cluster=cluster)) == [750]
        assert cluster.status.name == "running"


def test_a_client_is_used_and_stays_open(tiny, direct):
    with LocalCluster(n_workers=1, **IN_THIS_PROCESS) as cluster, Client(cluster) as client:
        before = repr(dask.config.config)
        assert total_mhz(direct(tiny, cluster=client)) == [750]
        assert cluster.scheduler.n_tasks > 6
        assert (client.submit(abs, -1).result(), repr(dask.config.config)) == (1, before)
    with pytest.raises(OperationError, match="client is closed"):
        direct(tiny, "set.ratgs.operators=2", cluster=client)
    with pytest.raises(InputError, match="a Dask Client, a cluster or an address"):
        direct(tiny, "set.ratgs.operators=2", cluster=8786)


def test_tls_through_dasks_configuration(tiny, direct, tmp_path):
    security = Security.temporary()
    (tmp_path / "cert.pem").write_text(security.tls_client_cert, "utf-8")
    (tmp_path / "key.pem").write_text(security.tls_client_key, "utf-8")
    files = {"ca-file": "cert.pem", "client.cert": "cert.pem", "client.key": "key.pem"}
    named = {f"distributed.comm.tls.{key}": str(tmp_path / name) for key, name in files.items()}
    options = {**IN_THIS_PROCESS, "protocol": "tls", "security": security}
    with LocalCluster(n_workers=1, **options) as cluster:
        address = cluster.scheduler_address
        without = specneed("run", tiny, "--direct", "--cluster", address)
        assert (without.returncode, "Traceback" in without.stderr) == (2, False)
        assert "distributed.comm.tls.ca-file" in without.stderr
        with dask.config.set(named):
            assert total_mhz(direct(tiny, cluster=address)) == [750]
            (tmp_path / "key.pem").unlink()
            with pytest.raises(InputError, match="certificates cannot be read"):
                direct(tiny, "set.ratgs.operators=2", cluster=address)


def test_a_late_worker_with_other_code_stores_nothing(tiny, direct, workspace, tmp_path, caplog):
    other = tmp_path / "other/specneed"
    for name in ("flows", "stages", "pipeline", "conf", "data"):
        shutil.copytree(package_folder(name), other / name)
    append_to(other / "stages/m1768/aggregate_market.py", "OTHER = True\n")
    with LocalCluster(n_workers=0, **IN_THIS_PROCESS) as cluster, ExitStack() as workers:

        def join_late():
            wait_for(lambda: "for a worker" in caplog.text)
            environment = {**os.environ, "PYTHONPATH": str(other.parent)}
            workers.enter_context(worker(cluster.scheduler_address, env=environment, cwd=tmp_path))

        threading.Thread(target=join_late, daemon=True).start()
        with pytest.raises(OperationError, match="has another version of specneed"):
            direct(tiny, cluster=cluster)
    assert not list(workspace.glob("cache/m1768-*/*"))


def test_a_worker_and_then_the_scheduler_killed_in_mid_run(tiny, direct, workspace, tmp_path):
    sweep = (tiny, "scale.market.users_per_km2=range(1,4)")
    with scheduler(tmp_path) as (process, address), ExitStack() as stack:
        command = [*COMMAND, "run", *sweep, "--direct", "--cluster", address]
        first = stack.enter_context(worker(address, cwd=tmp_path))
        run = stack.enter_context(started(command))
        wait_for(lambda: list(workspace.glob("cache/m1768-*/*")) or run.poll() is not None)
        first.kill()
        read_until(run, "for a worker")
        with worker(address, cwd=tmp_path):
            assert run.wait(240) == 0, run.stderr.read()
        assert total_mhz(load()) == total_mhz(direct(*sweep, workspace=tmp_path / "clean"))

        run = stack.enter_context(started([*command, "set.ratgs.operators=2"]))
        read_until(run, "for a worker")
        process.kill()
        said = run.stderr.read()
        assert (run.wait(60), "Traceback" in said) == (1, False)
        assert f"Error: the cluster at {address} lost its scheduler" in said


def test_from_python_a_dying_scheduler_logs_no_traceback(tiny, direct, tmp_path, caplog):
    logging.getLogger("distributed.client").addHandler(caplog.handler)
    with scheduler(tmp_path) as (process, address):

        def kill_it():
            wait_for(lambda: "for a worker" in caplog.text)
            process.kill()

        threading.Thread(target=kill_it, daemon=True).start()
        with pytest.raises(OperationError, match="lost its scheduler"):
            direct(tiny, cluster=address)
    logging.getLogger("distributed.client").removeHandler(caplog.handler)
    assert "Traceback" not in caplog.text


def test_an_unreachable_cluster_is_named_without_the_wait_for_a_server(tiny):
    with dead_port() as port:
        done = specneed("run", tiny, "--cluster", f"tcp://127.0.0.1:{port}")
    assert done.returncode == 1
    assert done.stderr.startswith(f"Error: no Dask scheduler answers at tcp://127.0.0.1:{port}")


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are Linux's")
def test_cores_are_counted_within_a_quota_and_without_importing_dask():
    script = """
import builtins, io, os, sys, psutil
from specneed.pipeline.inputs.cores import usable_cores
os.sched_getaffinity = psutil.Process.cpu_affinity = lambda _: list(range(64))
os.process_cpu_count = lambda: 64
quota, real = {"cpu.cfs_quota_us": "250000", "cpu.cfs_period_us": "100000"}, open
def with_quota(path, *more, **options):
    text = quota.get(os.path.basename(path))
    return io.StringIO(text) if text else real(path, *more, **options)
builtins.open = with_quota
print(usable_cores(), "dask" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"3", b"False"]

"""A run's own server: its secret and environment, its database, and when it stays or ends."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version

import httpx
import psutil
import pytest
from support import COMMAND, all_ended, dead_port, read_until, started, wait_for

from specneed.flows import load, run
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.database import create_from_schema
from specneed.pipeline.orchestration.processes import prefect_environment
from specneed.pipeline.orchestration.servers import Access, code_version, stop_kept_servers

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or terminals")


def cards(folder):
    return {path: json.loads(path.read_bytes()) for path in folder.glob("prefect*/server-*.json")}


def rows(database, query, *values):
    with closing(sqlite3.connect(database)) as connection, connection:
        return connection.execute(query, values).fetchall()


@posix_only
def test_beside_the_users_own_things_and_interrupted(tiny):
    (tiny / "prefect").mkdir()
    own = {
        "prefect/prefect.db": "the user's",
        ".env": "PREFECT_LOGGING_LEVEL=no-such-level",
        "prefect.toml": "not TOML",
    }
    for name, text in own.items():
        (tiny / name).write_text(text, "utf-8")
    command = [*COMMAND, "run", ".", "scale.market.users_per_km2=range(1,400)", "--workspace", "."]
    with dead_port() as port:
        environment = {
            **os.environ,
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{tiny}/theirs.db",
            "prefect_api_database_connection_url": f"sqlite+aiosqlite:///{tiny}/theirs.db",
            "PREFECT_API_AUTH_STRING": "for:another-server",
            "ALL_PROXY": f"socks5://127.0.0.1:{port}",
        }
        with started(command, cwd=tiny, env=environment, start_new_session=True) as process:
            read_until(process, "aggregate_market")
            process.suspend()
            ((file, card),) = cards(tiny).items()
            assert file.stat().st_mode & 0o777 == 0o600
            with httpx.Client(base_url=f"{card['url']}/api", trust_env=False, timeout=60) as api:
                auth = tuple(card["secret"].split(":"))
                statuses = [
                    api.post("/flow_runs/filter", json={}, **given).status_code
                    for given in ({}, {"auth": auth}, {"auth": auth, "headers": {"Origin": "null"}})
                ]
            assert statuses == [401, 200, 403]
            (child,) = process.children(recursive=True)
            assert auth[1] not in repr([child.cmdline(), child.environ()])
            os.killpg(process.pid, signal.SIGINT)
            process.resume()
            assert process.wait(60) == 1
            assert "Traceback" not in process.stderr.read()
    assert all_ended([child]) and not cards(tiny)
    assert {name: (tiny / name).read_text("utf-8") for name in own} == own
    assert [*tiny.glob("prefect/*"), *tiny.glob("theirs.db*")] == [tiny / "prefect/prefect.db"]
    database = tiny / "prefect-specneed/prefect.db"
    assert rows(database, "SELECT state_name FROM flow_run") == [("Crashed",)]


@posix_only
def test_the_server_starts_while_the_inputs_are_read_and_ends_with_a_killed_run(tiny):
    """The run is killed in a check that never ends."""
    script = "import sys, time; from specneed.pipeline.compute.computation import Computation;"
    script += "Computation.__init__ = lambda *_, **__: time.sleep(999);"
    script += "from specneed.flows import run; run(sys.argv[1])"
    with started([sys.executable, "-c", script, tiny]) as process:
        children = wait_for(process.children)
        process.kill()
    wait_for(lambda: all_ended(children), 30)


def test_history_is_counted_and_pruned(workspace, tiny, cli):
    run(tiny)
    database = workspace / "prefect/prefect.db"
    assert rows(database, "SELECT state_name FROM task_run") == [("Completed",)] * 6
    assert rows(database, "SELECT count(*) > 6 FROM log") == [(1,)]
    assert "history: 1 flow runs" in (said := cli("cache", "info")[1]) and "30 days" in said
    ((old,),) = rows(database, "SELECT id FROM flow_run")
    rows(database, "UPDATE flow_run SET end_time = datetime('now', '-31 days')")
    records = set(workspace.glob("prefect/storage/*"))
    for record in records:
        os.utime(record, (0, 0))

    assert cli("run", tiny, "scale.market.users_per_km2=2")[0] == 0
    for table in ("task_run", "log", "artifact"):
        ((kept,),) = rows(database, f"SELECT DISTINCT flow_run_id FROM {table}")
        assert kept != old
    assert len(records) == 6 and not any(record.exists() for record in records)
    assert not cards(workspace)


def test_the_shipped_schema_is_what_the_migrations_give(tmp_path):
    made_for = create_from_schema(tmp_path / "shipped.db")
    if made_for != version("prefect"):
        pytest.skip("another Prefect is installed, and it migrates the database")
    workspace = Workspace(tmp_path)
    database = workspace.prefect_home() / "prefect.db"
    database.touch()
    script = "from specneed.pipeline.orchestration.database import *; import sys;"
    script += "prepare_database(Path(sys.argv[1]))"
    command = [sys.executable, "-c", script, database]
    subprocess.run(command, env=prefect_environment(workspace), check=True)

    def content(path):
        statements = rows(path, "SELECT sql FROM sqlite_master WHERE sql IS NOT NULL")
        tables = rows(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
        filled = {name: rows(path, f"SELECT * FROM {name}") for (name,) in tables}
        # A table's constraints come in the order of a set.
        return sorted(sorted(sql.replace(",", " ").split()) for (sql,) in statements), filled

    assert content(tmp_path / "shipped.db") == content(database)


@pytest.fixture
def at_terminal(workspace, monkeypatch):
    """Runs a command with a terminal, and gives what it showed."""
    import pty

    for name in ("CI", "SPECNEED_KEEP_SERVER"):
        monkeypatch.delenv(name, raising=False)

    def call(*command, **environment):
        ours, theirs = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        process = subprocess.Popen(map(str, command), env={**os.environ, **environment}, **streams)
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # at its end, unless a server has kept the terminal
            while text := os.read(ours, 4096):
                shown += text
        os.close(ours)
        assert process.wait() == 0, shown
        return " ".join(shown.decode().split())

    yield call
    stop_kept_servers(Workspace(workspace))


@posix_only
def test_at_a_terminal_the_server_stays(at_terminal, tiny, workspace, cli):
    shown = at_terminal(*COMMAND, "run", tiny)
    assert shown.count("`specneed serve --stop` ends it") == 1
    ((file, card),) = cards(workspace).items()
    server = psutil.Process(card["pid"])
    assert file.stat().st_mode & 0o777 == 0o600
    unasked = httpx.post(f"{card['url']}/api/flow_runs/filter", trust_env=False, timeout=60)
    assert unasked.status_code == 401

    assert "Prefect" not in at_terminal(*COMMAND, "run", tiny, "set.ratgs.operators=2")
    assert json.loads((load().folder / "run.json").read_bytes())["flow_run"]
    assert cards(workspace) == {file: card}

    assert cli("serve", "--stop")[::2] == (0, "Stopped.\n")
    wait_for(lambda: all_ended([server]), 30)
    assert "No server is up" in cli("serve", "--stop")[2]
    tasks = rows(workspace / "prefect/prefect.db", "SELECT state_name FROM task_run")
    assert sorted(tasks) == [("Cached",)] * 4 + [("Completed",)] * 8


@posix_only
def test_a_dead_server_is_replaced_and_an_idle_one_ends(at_terminal, tiny, workspace):
    card = {"url": "", "secret": "", "kind": "embedded", "version": code_version(), "shared": True}
    stale = Workspace(workspace).prefect_home() / f"server-{'0' * 16}.json"
    stale.write_text(json.dumps({**card, "pid": os.getpid()}), "utf-8")  # an id that was reused
    assert "stays up" in at_terminal(*COMMAND, "run", tiny, SPECNEED_KEEP_SERVER="2s")
    assert not stale.exists()
    wait_for(lambda: not cards(workspace), 30)
    servers = psutil.process_iter(["cmdline"])
    own = [each for each in servers if str(workspace) in " ".join(each.info["cmdline"] or ())]
    wait_for(lambda: all_ended(own), 30)


@contextmanager
def stand_in(workspace, **changes):
    """A process that has a kept server's card and command line, and does not answer."""
    file = Workspace(workspace).prefect_home() / f"server-{'1' * 16}.json"
    with dead_port() as port, started([sys.executable, "-c", "input()", file], stdin=-1) as process:
        card = {"url": f"http://127.0.0.1:{port}", "secret": "", "pid": process.pid}
        card |= {"kind": "embedded", "version": code_version(), "shared": True, **changes}
        file.write_text(json.dumps(card), "utf-8")
        yield file, process


@posix_only
@pytest.mark.parametrize("fault", ["deaf", "frozen", "damaged", "another version"])
def test_a_stale_server_is_passed_over(fault, workspace, _shared):
    changes = {"secret": None, "more": 1} if fault == "damaged" else {}
    if fault == "another version":  # it would answer
        (real,) = cards(_shared.folder).values()
        changes = {"url": real["url"], "secret": real["secret"], "version": "older"}
    with stand_in(workspace, **changes) as (file, process):
        if fault == "frozen":
            process.suspend()
            wait_for(lambda: process.status() == "stopped")
        with Access(Workspace(workspace)) as access:
            assert access.is_new_server and not file.exists()
        if fault == "frozen":
            wait_for(lambda: all_ended([process]), 30)


@posix_only
def test_who_gets_a_server_that_stays(at_terminal, tmp_path):
    script = "from specneed.flows.cli.options import _keep_server_s as kept; print(kept())"
    asking = [sys.executable, "-c", script]
    (tmp_path / "script.sh").write_text('"$@"; true', "utf-8")
    answers = [
        at_terminal(*asking),
        at_terminal(*asking, CI="true"),
        at_terminal(*asking, SPECNEED_KEEP_SERVER="0"),
        at_terminal("sh", tmp_path / "script.sh", *asking),
        subprocess.check_output(asking, stderr=subprocess.STDOUT),
    ]
    assert list(map(float, answers)) == [600, 0, 0, 0, 0]

"""The SQLite database of a workspace's own Prefect servers."""

import re
import sqlite3
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path

_SCHEMA = Path(__file__).with_name("schema.sql")
_ENDED_TASKS = (
    "SELECT count(*) FROM task_run"
    " WHERE flow_run_id = ? AND state_type IN ('COMPLETED', 'FAILED', 'CRASHED')"
)


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)[:3]]


def create_from_schema(path: Path) -> str:
    """Gives the version of Prefect that the database is for. It appears whole, or not at all."""
    script = _SCHEMA.read_text(encoding="utf-8")
    made_for = script.split()[2]
    draft = path.with_name("unfinished.db")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        if _numbers(made_for) <= _numbers(version("prefect")):  # migrations only go forwards
            connection.executescript(f"PRAGMA journal_mode = MEMORY; BEGIN; {script} COMMIT;")
        connection.execute("PRAGMA journal_mode = WAL")
    draft.rename(path)
    return made_for


def _opened(path: Path) -> closing[sqlite3.Connection]:
    """A missing database is an error, and is not created."""
    return closing(sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True))


def count_flow_runs(path: Path) -> int | None:
    """None if there is no database, or it cannot be read."""
    try:
        with _opened(path) as connection:
            return int(connection.execute("SELECT count(*) FROM flow_run").fetchone()[0])
    except sqlite3.Error:
        return None


def wait_for_tasks(path: Path, counts: Mapping[str, int], timeout_s: float) -> None:
    """Until each flow run has so many ended tasks. A server that stops drops what it has queued."""
    deadline = time.monotonic() + timeout_s
    with suppress(sqlite3.Error), _opened(path) as connection:
        for flow_run_id, count in counts.items():
            while connection.execute(_ENDED_TASKS, [flow_run_id]).fetchall()[0][0] < count:
                if time.monotonic() > deadline:
                    return
                time.sleep(0.02)


def prepare_database(path: Path) -> None:
    """Make it, or bring it up to the installed Prefect. A server then need not look."""
    from filelock import FileLock

    ready = path.with_name("ready")
    with FileLock(path.with_name("start.lock")):  # two servers must not both migrate
        if not path.exists():
            ready.write_text(create_from_schema(path), encoding="utf-8")
        if not ready.exists() or ready.read_text(encoding="utf-8") != version("prefect"):
            import asyncio

            from prefect.server.database import provide_database_interface

            asyncio.run(provide_database_interface().create_db())
            ready.write_text(version("prefect"), encoding="utf-8")

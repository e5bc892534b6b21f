"""The folder that holds runs, the cache and Prefect's home."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from specneed.pipeline.schema.errors import InputError, is_disk_full

PathLike = str | os.PathLike[str]
HISTORY_DAYS = 30  # for which our Prefect servers keep a flow run
_MARK = ".specneed"
_LEASE = re.compile(r"(\d{19})-[0-9a-f]{8}\.lock")


def resolved(path: PathLike) -> Path:
    """Before Python 3.13, `Path.resolve` raises RuntimeError for a loop of links."""
    return Path(os.path.realpath(path))


def _is_free_or_ours(home: Path) -> bool:
    try:
        names = {path.name for path in home.iterdir()}
    except OSError:
        return not os.path.lexists(home)
    # Version 0.1.0 left no mark. Its servers wrote `ready` and a log, and with a user's server
    # it kept only a few files here.
    unmarked = names - {"storage"} if "work-pool" in names else names
    if unmarked <= {"work-pool", "serve.lock", "serve.json"}:
        return True
    return _MARK in names or {"ready", "server.log"} <= names


class Workspace:
    def __init__(self, folder: PathLike | None = None) -> None:
        self.folder = resolved(folder or os.environ.get("SPECNEED_WORKSPACE") or "outputs")
        if self.folder.is_file():
            raise InputError(f"the workspace {self.folder} is a file; name a folder")
        self.runs = self.folder / "runs"
        self.cache = self.folder / "cache"
        self._leases = self.folder / "running"

    @property
    def prefect(self) -> Path:
        """Prefect's home. A folder `prefect` may be the user's own, and is then left alone."""
        usual, other = self.folder / "prefect", self.folder / "prefect-specneed"
        return usual if not other.exists() and _is_free_or_ours(usual) else other

    @property
    def work_pool_file(self) -> Path:
        """Exists once anything was scheduled."""
        return self.prefect / "work-pool"

    def prefect_home(self) -> Path:
        """`prefect`, made and marked as ours."""
        home = self.prefect
        with self.writing():
            home.mkdir(parents=True, exist_ok=True)
            (home / _MARK).touch()
        return home

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Around a command's first write, which tells whether the workspace can be used."""
        try:
            yield
        except OSError as error:
            if is_disk_full(error):
                raise
            cause = f"the workspace {self.folder} cannot be written: {error.strerror}"
            raise InputError(f"{cause}; name another with --workspace") from None

    @contextmanager
    def lease(self) -> Iterator[None]:
        """Marks a run as going on. The system frees the lock when its process ends in any way."""
        from filelock import FileLock

        path = self._leases / f"{time.time_ns()}-{secrets.token_hex(4)}.lock"
        with self.writing():
            self._leases.mkdir(parents=True, exist_ok=True)
            path.touch()
        try:
            with FileLock(path):
                yield
        finally:
            with suppress(OSError):
                path.unlink()

    def busy_since(self) -> float | None:
        """When the oldest run that is still going started, as a Unix time."""
        from filelock import FileLock, Timeout

        for path in sorted(self._leases.glob("*.lock")):
            if not (lease := _LEASE.fullmatch(path.name)):
                continue
            started = int(lease[1]) / 1e9
            try:
                with FileLock(path, timeout=0):
                    pass
            except Timeout:
                return started
            if time.time() - started > 60:  # a younger one may be about to be locked
                with suppress(OSError):
                    path.unlink()
        return None

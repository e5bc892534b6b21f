"""The folder that holds runs, the cache and Prefect's home."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from specneed.pipeline.schema.errors import InputError, is_disk_full

PathLike = str | os.PathLike[str]


def resolved(path: PathLike) -> Path:
    """Before Python 3.13, `Path.resolve` raises RuntimeError for a loop of links."""
    return Path(os.path.realpath(path))


class Workspace:
    def __init__(self, folder: PathLike | None = None) -> None:
        self.folder = resolved(folder or os.environ.get("SPECNEED_WORKSPACE") or "outputs")
        if self.folder.is_file():
            raise InputError(f"the workspace {self.folder} is a file; name a folder")
        self.runs = self.folder / "runs"
        self.cache = self.folder / "cache"
        self.prefect = self.folder / "prefect"
        self.work_pool_file = self.prefect / "work-pool"  # exists once anything was scheduled
        self._leases = self.folder / "running"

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
            started = int(path.name.partition("-")[0]) / 1e9
            try:
                with FileLock(path, timeout=0):
                    pass
            except Timeout:
                return started
            if time.time() - started > 60:  # a younger one may be about to be locked
                with suppress(OSError):
                    path.unlink()
        return None

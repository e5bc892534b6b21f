"""Measures and prunes the cache, and removes runs. A stored run never needs the cache."""

import json
import re
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from specneed.pipeline.cache.store import MANIFEST, UNFINISHED, Store
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import RECORD, find_folder
from specneed.pipeline.schema.errors import InputError

_CLOCK_SLACK_S = 3  # some file systems keep times to two seconds
# A workspace may hold the user's own `cache` and `runs`. Our folders are marked by their names.
_UNFINISHED = re.escape(UNFINISHED)
_SHELF = re.compile(r".+-[0-9a-f]{12}")
_PACK = re.compile(rf"({_UNFINISHED})?[0-9a-f]{{16}}-[0-9a-f]{{8}}|{_UNFINISHED}[0-9a-f]{{16}}")
_DRAFT = re.compile(rf"{_UNFINISHED}([0-9a-f]{{16}}|\w{{8}})")
_RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{6}")


class Pack(NamedTuple):
    folder: Path
    size_bytes: int
    last_used: float  # Unix time

    @property
    def step(self) -> str:
        return self.folder.parent.name.rpartition("-")[0]


def folder_bytes(folder: Path) -> int:
    total = 0
    for path in folder.rglob("*"):
        with suppress(OSError):  # a running run may rename it
            total += path.stat().st_size if path.is_file() else 0
    return total


def _measured(folder: Path) -> Pack | None:
    marker = folder / MANIFEST
    try:
        last_used = (marker if marker.exists() else folder).stat().st_mtime
    except OSError:
        return None
    return Pack(folder, folder_bytes(folder), last_used)


def _named(parent: Path, name: re.Pattern[str]) -> list[Path]:
    found = (path for path in parent.glob("*") if name.fullmatch(path.name))
    return [path for path in found if path.is_dir() and not path.is_symlink()]


def cached_packs(workspace: Workspace) -> list[Pack]:
    """Least recently used first. What killed runs left unfinished is among them."""
    folders = [pack for shelf in _named(workspace.cache, _SHELF) for pack in _named(shelf, _PACK)]
    packs = filter(None, map(_measured, [*folders, *_named(workspace.runs, _DRAFT)]))
    return sorted(packs, key=lambda pack: pack.last_used)


def _remove(folder: Path) -> None:
    """Renamed first, so that nobody finds it half gone."""
    shutil.rmtree(folder.rename(folder.with_name(f"{UNFINISHED}{secrets.token_hex(8)}")))


def prune(
    workspace: Workspace, older_than_s: float | None, most_bytes: float | None, dry_run: bool
) -> list[Pack]:
    """Remove packs unused for that long, then the oldest until the rest fit. Gives those removed.

    Whatever a running run may have found or written is kept.
    """
    if not workspace.cache.is_dir():
        return []
    removed = []
    with Store(workspace.cache).lock():
        packs = cached_packs(workspace)
        busy_since = workspace.busy_since()
        total_bytes = sum(pack.size_bytes for pack in packs)
        for pack in packs:
            if busy_since is not None and pack.last_used >= busy_since - _CLOCK_SLACK_S:
                break
            if (
                pack.folder.name.startswith(UNFINISHED)
                or (older_than_s is not None and time.time() - pack.last_used >= older_than_s)
                or (most_bytes is not None and total_bytes > most_bytes)
            ):
                total_bytes -= pack.size_bytes
                removed.append(pack)
                if not dry_run:
                    with suppress(FileNotFoundError):  # its run finished it a moment ago
                        _remove(pack.folder)
    return removed


def _is_run(folder: Path) -> bool:
    """By its name, or by its record if it was renamed. Other programs write a run.json too."""
    with suppress(OSError, ValueError, TypeError):
        if {"format_version", "kind", "method"} <= set(json.loads((folder / RECORD).read_bytes())):
            return True
    return bool(_RUN_ID.fullmatch(folder.name))


def remove_runs(workspace: Workspace, names: Iterable[str]) -> list[str]:
    """All are found before any is removed. A damaged run can be removed too."""
    folders = list(dict.fromkeys(find_folder(name, workspace) for name in names))
    for folder in folders:
        if folder.parent != workspace.runs:
            raise InputError(f"{folder} is not in the workspace {workspace.folder}")
        if folder.is_symlink() or not _is_run(folder):
            raise InputError(f"{folder} was not made by specneed, so it is left alone")
    for folder in folders:
        _remove(folder)
    return [folder.name for folder in folders]

"""The cache: results found by content key, kept in packs of Parquet files.

A pack holds the results of many keys, so that small cases stay cheap. It is written under a
temporary name with its manifest last, then renamed, and never changed. So there is no index to
corrupt, and a writer may be killed at any moment.
"""

import json
import os
import secrets
import shutil
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from specneed.pipeline.cache.digests import digest_bytes, digest_file
from specneed.pipeline.cache.slices import Labels, Piece, Slice, write_parquet

MANIFEST = "manifest.json"
UNFINISHED = ".unfinished-"  # starts the name of a folder that is being written


class Entry(NamedTuple):
    """What is cached under one key: slices by table, and (kind, message) warnings."""

    tables: Mapping[str, Mapping[Labels, Slice]]
    notes: tuple[tuple[str, str], ...] = ()


@dataclass
class PackWriter:
    """Collects one pack's files and entries. Pieces name their file as `write` returned it."""

    folder: Path
    final_folder: Path
    files: dict[str, str] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)

    def write(self, name: str, rows: Any, slice_starts: Collection[int]) -> str:
        path = self.folder / f"{name}.parquet"
        write_parquet(path, rows, slice_starts)
        self.files[path.name] = digest_file(path)
        return str(self.final_folder / path.name)


def _encode(entry: Entry) -> list[Any]:
    tables = {
        name: [
            [labels, each.digest, [[_file_name(p.source), p.start, p.rows] for p in each.pieces]]
            for labels, each in slices.items()
        ]
        for name, slices in entry.tables.items()
    }
    return [tables, entry.notes]


@lru_cache(maxsize=256)
def _file_name(source: str) -> str:
    return Path(source).name


def _decode(stored: list[Any], paths: Mapping[str, str]) -> Entry:
    tables = {
        name: {
            tuple(labels): Slice(digest, tuple([Piece(paths[p[0]], p[1], p[2]) for p in pieces]))
            for labels, digest, pieces in slices
        }
        for name, slices in stored[0].items()
    }
    return Entry(tables, tuple((kind, message) for kind, message in stored[1]))


def _manifest(pack: PackWriter) -> bytes:
    """Three lines of JSON: the digest of the other two, the files and keys, and the entries."""
    parts = [[pack.files, list(pack.entries)], list(map(_encode, pack.entries.values()))]
    body = "\n".join(map(json.dumps, parts)).encode()
    return f'"{digest_bytes(body)}"\n'.encode() + body


def _contents(pack: Path) -> tuple[dict[str, str], list[str], bytes]:
    """A pack's files with their digests, its keys, and its entries, which are yet to be parsed."""
    digest, _, body = (pack / MANIFEST).read_bytes().partition(b"\n")
    if json.loads(digest) != digest_bytes(body):
        raise ValueError("the manifest is damaged")
    listing, _, entries = body.partition(b"\n")
    files, keys = json.loads(listing)
    return files, keys, entries


def recorded_digest(file: Path) -> str:
    """The SHA-256 with which a pack's file was written."""
    return _contents(file.parent)[0][file.name]


@contextmanager
def writing_pack(shelf: Path) -> Iterator[PackWriter]:
    """A new pack on a shelf. It appears whole, or not at all; without entries it is dropped."""
    name = f"{time.time_ns():x}-{secrets.token_hex(4)}"
    pack = PackWriter(shelf / f"{UNFINISHED}{name}", shelf / name)
    pack.folder.mkdir(parents=True)
    try:
        yield pack
        if pack.entries:
            (pack.folder / MANIFEST).write_bytes(_manifest(pack))
            pack.folder.rename(pack.final_folder)
    finally:
        shutil.rmtree(pack.folder, ignore_errors=True)


class Store:
    """A cache folder. It has a shelf of packs for each version of each step."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def shelf(self, name: str, version: str) -> Path:
        return self.folder / f"{name}-{version[:12]}"

    def lock(self) -> FileLock:
        """Keeps `cache prune` from removing a pack between its being found and marked as used."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self.folder / "lock")

    def find(self, shelf: Path, keys: Collection[str]) -> dict[str, Entry]:
        """The entries of those keys whose files are present and undamaged."""
        found: dict[str, Entry] = {}
        wanted = set(keys)
        for pack in sorted(shelf.glob("[!.]*"), reverse=True):
            if not wanted:
                break
            found.update(self._read(pack, wanted))
            wanted.difference_update(found)
        return found

    def _read(self, pack: Path, wanted: set[str]) -> dict[str, Entry]:
        try:
            files, keys, entries = _contents(pack)
            if wanted.isdisjoint(keys):
                return {}
            with self.lock():
                os.utime(pack / MANIFEST)
            if any(digest_file(pack / name) != kept for name, kept in files.items()):
                return {}
        except (OSError, ValueError):
            return {}  # missing or damaged, so it is computed again
        paths = {name: str(pack / name) for name in files}
        stored = zip(keys, json.loads(entries), strict=True)
        return {key: _decode(entry, paths) for key, entry in stored if key in wanted}

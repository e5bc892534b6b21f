"""The digest of a module's source, with that of every specneed module that it imports."""

import importlib.util
import re
from functools import cache
from pathlib import Path

from specneed.pipeline.cache.digests import digest_bytes, digest_json

# Imports inside functions count too. Scanning is ten times quicker than parsing.
_FROM_IMPORT = re.compile(r"^\s*from (specneed[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^\s*import (specneed[\w.]*)", re.MULTILINE)


@cache
def _path(module: str) -> Path | None:
    spec = importlib.util.find_spec(module)
    return Path(spec.origin) if spec and spec.origin else None


@cache
def _scan(module: str) -> tuple[str, frozenset[str]]:
    """A module's own digest, and the modules that it imports."""
    path = _path(module)
    # Text mode, so that a checkout's line endings do not count.
    source = path.read_text(encoding="utf-8") if path else ""
    imported = set(_PLAIN_IMPORT.findall(source))
    for origin, names in _FROM_IMPORT.findall(source):
        imported.add(origin)
        origin_path = _path(origin)
        if origin_path and origin_path.name == "__init__.py":
            submodules = (f"{origin}.{name}" for name in re.findall(r"\w+", names))
            imported.update(filter(_path, submodules))
    return digest_bytes(source.encode()), frozenset(imported)


@cache
def source_digest(*modules: str) -> str:
    digests: dict[str, str] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in digests:
            digests[module], imported = _scan(module)
            pending.extend(imported)
    return digest_json(digests)

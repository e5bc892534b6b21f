"""The digest of the code that this process runs: modules, their imports, and the libraries.

Source is read from disk, but Python loaded it earlier, or loads it later. So a digest is given
only while the files are as they were when the package was imported.
"""

import importlib.metadata
import importlib.util
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from specneed.pipeline.cache.digests import digest_bytes, digest_json
from specneed.pipeline.cache.source_files import AT_IMPORT, Stamp, stamp_of
from specneed.pipeline.schema.errors import OperationError

# Those that read or compute figures.
_LIBRARIES = ("numpy", "scipy", "pandas", "pyarrow", "numba", "python_calamine", "xlrd")
# Imports inside functions count too. Scanning is ten times quicker than parsing.
_FROM_IMPORT = re.compile(r"from (specneed[\w.]*) import (\([^)]*\)|.*)")
_PLAIN_IMPORT = re.compile(r"import (specneed[\w.]*)")


class _Source(NamedTuple):
    path: str
    stamp: Stamp | None
    digest: str
    imported: frozenset[str]


def _changed(what: str) -> OperationError:
    return OperationError(
        f"{what} has changed since this process imported specneed, so old and new code could mix;"
        " restart Python (or the notebook's kernel, or the Dask worker)"
    )


@cache
def installed_version(library: str) -> str:
    """As it was when first asked."""
    return importlib.metadata.version(library)


def _located(module: str) -> tuple[str, Stamp | None]:
    if module in AT_IMPORT:
        return AT_IMPORT[module]
    spec = importlib.util.find_spec(module)  # a method from outside the package
    return (spec.origin, stamp_of(spec.origin)) if spec and spec.origin else ("", None)


@cache
def _scan(module: str) -> _Source:
    path, stamp = _located(module)
    try:
        # Text mode, so that a checkout's line endings do not count.
        source = Path(path).read_text(encoding="utf-8") if path else ""
    except FileNotFoundError:
        raise _changed(path) from None
    imported = set(_PLAIN_IMPORT.findall(source))
    for origin, names in _FROM_IMPORT.findall(source):
        imported.update([origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", names))])
    return _Source(
        path, stamp, digest_bytes(source.encode()), frozenset(imported & AT_IMPORT.keys())
    )


@cache
def _with_imports(modules: tuple[str, ...]) -> tuple[str, tuple[_Source, ...]]:
    sources: dict[str, _Source] = {}
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in sources:
            sources[module] = _scan(module)
            pending.extend(sources[module].imported)
    digests = {module: source.digest for module, source in sources.items()}
    return digest_json([digests, *map(installed_version, _LIBRARIES)]), tuple(sources.values())


def source_digest(*modules: str) -> str:
    """Raises OperationError if any of that code was replaced under the running process."""
    digest, sources = _with_imports(modules)
    for source in sources:
        if stamp_of(source.path) != source.stamp:
            raise _changed(source.path)
    for library in _LIBRARIES:
        # Only the release numbers, since a build may spell its suffix in two ways.
        loaded = getattr(sys.modules.get(library), "__version__", None)
        if loaded and _release(loaded) != _release(installed_version(library)):
            raise _changed(f"the library {library}")
    return digest


def _release(version: str) -> list[str]:
    return re.findall(r"\d+", version)[:3]

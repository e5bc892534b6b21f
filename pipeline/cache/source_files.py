"""The state of specneed's own source files when the package was imported."""

import importlib.util
import os
from collections.abc import Iterator

Stamp = tuple[int, int]


def stamp_of(path: str) -> Stamp | None:
    try:
        status = os.stat(path)  # noqa: PTH116 (pathlib would double the time of every start)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _modules(package: str, folder: str) -> Iterator[tuple[str, str]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name == "__init__.py":
                yield package, entry.path
            elif entry.name.endswith(".py"):
                yield f"{package}.{entry.name[:-3]}", entry.path
            elif entry.name != "__pycache__" and entry.is_dir():
                yield from _modules(f"{package}.{entry.name}", entry.path)


def _survey() -> dict[str, tuple[str, Stamp | None]]:
    specs = (importlib.util.find_spec(f"specneed.{top}") for top in ("flows", "stages", "pipeline"))
    return {
        module: (path, stamp_of(path))
        for spec in filter(None, specs)
        for folder in spec.submodule_search_locations or ()
        for module, path in _modules(spec.name, folder)
    }


AT_IMPORT = _survey()  # by module: its path and stamp

"""Finds the files and sheets that a study names for one of its tables."""

import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pyarrow as pa

from specneed.pipeline.cache.workspace import resolved
from specneed.pipeline.files.parsing.headers import meaning
from specneed.pipeline.files.parsing.layouts import check_recipe
from specneed.pipeline.files.parsing.recipes import RECIPE_KEYS, Recipe, parse_recipe
from specneed.pipeline.files.parsing.sources import MOST_BYTES_HELD, Input, ReadOptions, Source
from specneed.pipeline.files.raw import SUFFIXES, WORKBOOKS
from specneed.pipeline.files.text.streams import COMPRESSED
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.tables import Table

_KEYS = ("file", "sheet", *RECIPE_KEYS, *ReadOptions.model_fields)
_SYSTEM_FOLDERS = tuple(map(Path, ("/proc", "/dev", "/sys")))
_SKIPPED = (".", "_", "~$")  # start the names of temporary files, and of those beside the data
# A folder is read for the first of these that it holds.
_KINDS = ((".parquet",), (".csv", ".tsv", *COMPRESSED), WORKBOOKS, (".txt",))
_OTHER_TABLES = (
    "",
    ".parq",
    ".pq",
    ".feather",
    ".arrow",
    ".orc",
    ".avro",
    ".xlsb",
    ".json",
    ".jsonl",
)
_MOST_FILES_NAMED = 10


class _Statement(NamedTuple):
    table: Table
    stated: Any
    folder: Path


def _files_under(root: Path, recursive: bool, skipped: Sequence[str]) -> list[str]:
    """As Arrow's datasets list them. With a schema given, they open none."""
    import pyarrow.dataset as ds
    import pyarrow.fs

    factory = ds.FileSystemDatasetFactory(
        pyarrow.fs.LocalFileSystem(),
        pyarrow.fs.FileSelector(root.as_posix(), allow_not_found=True, recursive=recursive),
        ds.ParquetFileFormat(),
        ds.FileSystemFactoryOptions(selector_ignore_prefixes=list(skipped)),
    )
    return sorted(
        Path(each).relative_to(root).as_posix() for each in factory.finish(pa.schema([])).files
    )


def _fits(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    """`**` is any number of folders, and an extension may be in any case."""
    if not parts or not pattern:
        return not parts and not pattern
    if pattern[0] == "**":
        return len(pattern) == 1 or any(_fits(parts[at:], pattern[1:]) for at in range(len(parts)))
    name, wanted = (
        re.sub(r"(\.[A-Za-z]\w*)+$", lambda m: m[0].lower(), x[0]) for x in (parts, pattern)
    )
    return (fnmatch(parts[0], pattern[0]) or fnmatch(name, wanted)) and _fits(
        parts[1:], pattern[1:]
    )


def _in_folder(name: PurePosixPath, folder: Path, warnings: list[str]) -> list[str]:
    found = _files_under(resolved(folder / name), True, _SKIPPED)
    by_kind = ([each for each in found if each.lower().endswith(kind)] for kind in _KINDS)
    if not (files := next(filter(None, by_kind), [])):
        return []
    others = sorted({*found} - {*files})
    if left := [n for n in others if Path(n).suffix.lower() in (*SUFFIXES, *_OTHER_TABLES)]:
        more = f" and {len(left) - _MOST_FILES_NAMED} more" * (len(left) > _MOST_FILES_NAMED)
        warnings.append(
            f"{name}: left out {', '.join(left[:_MOST_FILES_NAMED])}{more}, since a folder is"
            f" read for one kind of file, here {Path(files[0]).suffix.lower()}; to read"
            f" several kinds, write a list such as [{name}/**/*.parquet, {name}/**/*.csv]"
        )
    return files


def _expanded(name: str, folder: Path, warnings: list[str]) -> tuple[PurePosixPath, list[str]]:
    """The folder that a name or a pattern starts from, and the files under it."""
    given = PurePosixPath(name)
    if (folder / name).is_dir():
        if not (files := _in_folder(given, folder, warnings)):
            raise InputError(f"the folder {name} holds none of {', '.join(SUFFIXES)}")
        return given, files
    if not (folder / name).exists() and glob.escape(name) != name:
        fixed = next(at for at, part in enumerate(given.parts) if glob.escape(part) != part)
        root, pattern = PurePosixPath(*given.parts[:fixed]), given.parts[fixed:]
        skipped = [start for start in _SKIPPED if not any(p.startswith(start) for p in pattern)]
        found = _files_under(resolved(folder / root), len(pattern) > 1 or "**" in pattern, skipped)
        matched = {each for each in found if _fits(each.split("/"), pattern)}
        # A name such as july.parquet may be that of a folder, as Dask and Spark write them.
        folders = () if pattern[-1] == "**" else (folder / root).glob("/".join(pattern))
        for inner in (each.relative_to(folder / root) for each in folders if each.is_dir()):
            if not any(part.startswith(tuple(skipped)) for part in inner.parts):
                parts = _in_folder(root / inner.as_posix(), folder, warnings)
                matched |= {f"{inner.as_posix()}/{each}" for each in parts}
        if matched:
            return root, sorted(matched)
    return given.parent, [given.name]


def _folder_keys(root: PurePosixPath, file: str, table: Table) -> tuple[tuple[str, str], ...]:
    """Hive's `year=2030/`, as text. Above `root`, only the table's own columns count."""
    above = [part for part in root.parts if meaning(part.partition("=")[0], table)[0]]
    parts = [part for part in (*above, *file.split("/")[:-1]) if "=" in part]
    if not parts:
        return ()
    import pyarrow.dataset as ds

    names = dict.fromkeys(part.partition("=")[0] for part in parts)
    hive = ds.HivePartitioning(pa.schema([(name, pa.string()) for name in names]))
    keys = ds.get_partition_keys(hive.parse(f"/{'/'.join(parts)}/"))
    return tuple((name, keys.get(name) or "") for name in names)


def _path(name: str, folder: Path) -> Path:
    path = resolved(folder / name)
    if not path.is_file():
        beside = [each.name for each in path.parent.glob("*") if each.is_file()]
        remedy = f"; {suggest(path.name, beside)}" if beside else ""
        raise InputError(f"there is no file {name} in {folder}{remedy}")
    # A stranger's study must not get /proc/self/environ quoted in a message.
    in_system = any(map(path.is_relative_to, _SYSTEM_FOLDERS)) and path.parts[2] != "shm"
    if in_system or not path.name.lower().endswith(SUFFIXES):
        raise InputError(f"{name} is not one of {', '.join(SUFFIXES)}")
    return path


def _with_sheet(source: Source, table: Table, warnings: list[str]) -> Source:
    if source.suffix not in WORKBOOKS:
        if source.sheet:
            raise InputError(f"{source.name} is not a workbook; remove `sheet`")
        return source
    from specneed.pipeline.files.workbooks.tables import choose_sheet

    try:
        sheet, doubt = choose_sheet(source, table)
    except InputError as error:
        if not source.sheet:
            return source  # an amendment may yet name it; else the reader reports the fault
        raise InputError(Problem(each.cause, source.name) for each in error.problems) from None
    warnings += [f"{source.name}: {doubt}"] if doubt else []
    return replace(source, sheet=sheet)


def _recipe(part: Mapping[str, Any], table: Table) -> Recipe:
    for key, value in part.items():
        if key not in _KEYS:
            raise InputError(f"unknown key {key!r}; {suggest(key, _KEYS)}")
        if key not in ("file", *RECIPE_KEYS) and isinstance(value, list | dict):
            raise InputError(f"{key} takes one value")
    recipe = parse_recipe({key: part[key] for key in part if key in RECIPE_KEYS})
    check_recipe(recipe, table)
    return recipe


def _sources(part: Mapping[str, Any], at: _Statement, warnings: list[str]) -> Iterator[Source]:
    recipe, sheet = _recipe(part, at.table), part.get("sheet")
    names: list[Any] = part["file"] if isinstance(part.get("file"), list) else [part.get("file")]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError("give a file name, a list of them, or `file:`")
    for written in names:
        try:
            root, files = _expanded(written.replace("\\", "/"), at.folder, warnings)
            for file in files:
                name, keys = str(root / file), _folder_keys(root, file, at.table)
                path, stated = _path(name, at.folder), "" if sheet is None else str(sheet)
                source = Source(name, path, stated, recipe=recipe, folder_keys=keys)
                yield _with_sheet(source, at.table, warnings)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{written!r} cannot be opened: {error}") from None


def _found(at: _Statement, is_default: bool) -> Input:
    parts = at.stated if isinstance(at.stated, list) and at.stated else [at.stated]
    parts = [part if isinstance(part, dict) else {"file": part} for part in parts]
    warnings: list[str] = []
    sources = [source for part in parts for source in _sources(part, at, warnings)]
    if len({(each.path, each.sheet, each.recipe) for each in sources}) < len(sources):
        raise InputError("a file is named twice; its rows would count twice")
    stated = {(key, part[key]) for part in parts for key in ReadOptions.model_fields if key in part}
    if len(options := dict(stated)) < len(stated):
        raise InputError(f"its parts differ in {' or '.join(options)}; state one for all")
    is_held = sum(each.path.stat().st_size for each in sources if each.path) <= MOST_BYTES_HELD
    held = tuple(replace(each, is_held=is_held) for each in sources)
    return Input(held, tuple(sorted(options.items())), is_default, tuple(warnings), at)


def find_input(table: Table, stated: Any, folder: Path, is_default: bool = False) -> Input:
    """What stands under `inputs.TABLE`: a name, a mapping, or a list of either.

    A mapping without `file` gives an input without sources, which can only amend another.
    """
    at = _Statement(table, stated, folder)
    if isinstance(stated, dict) and stated and "file" not in stated:
        return Input((), statement=at)
    try:
        return _found(at, is_default)
    except InputError as error:
        raise InputError(
            each if each.file else Problem(f"inputs.{table.name}: {each.cause}")
            for each in error.problems
        ) from None


def _changed(lower: Any, upper: Any, depth: int) -> Any:
    """One test of `where` or one formula of `columns` is replaced whole."""
    if not (depth and isinstance(lower, dict) and isinstance(upper, dict)):
        return upper
    below = {key: 2 if key == "labels" else depth - 1 for key in upper}
    return {**lower, **{key: _changed(lower.get(key), upper[key], below[key]) for key in upper}}


def _has_recipe(stated: Any) -> bool:
    return isinstance(stated, dict) and not stated.keys().isdisjoint(RECIPE_KEYS)


def amended(lower: Input | None, upper: Input | None) -> Input | None:
    """A mapping changes only the keys that it names, and another `file` alone keeps the recipe.

    A plain name starts afresh, as does a file with a recipe of its own, or in place of one without.
    """
    if not (lower and upper and lower.statement and upper.statement):
        return upper
    (table, old, old_folder), (_, new, new_folder) = lower.statement, upper.statement
    if not isinstance(new, dict):
        return upper
    if "file" in new and (_has_recipe(new) or not _has_recipe(old)):
        return upper
    parts = [
        p if isinstance(p, dict) else {"file": p} for p in (old if isinstance(old, list) else [old])
    ]
    changed = [_changed(part, new, 2) for part in parts]
    folder = new_folder if "file" in new else old_folder
    return find_input(table, changed if len(changed) > 1 else changed[0], folder)

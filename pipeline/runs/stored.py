"""Stored runs. A run's folder holds all that it needs, so it can be sent to another party."""

import importlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from specneed.pipeline.cache.workspace import PathLike, Workspace, resolved
from specneed.pipeline.runs.record import check_record
from specneed.pipeline.schema.errors import InputError, Problem, suggest

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

RECORD = "run.json"
RUN_FORMAT_VERSION = 1
# Looking at a run (explain, diff, verify) stores a run too, but that does not become `last`.
COMPUTED = ("run", "sensitivity", "uncertainty", "solve")
_RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{6}")
_Kept = TypeVar("_Kept")


class Run:
    """A stored run: its tables, and what its steps did and said."""

    # The module that words and draws runs. It knows the methods, so the layer above names it.
    _presenter: ClassVar[str]

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        path = folder / RECORD
        try:
            record = json.loads(path.read_bytes())
            version = record["format_version"]
            if version == RUN_FORMAT_VERSION:
                check_record(record, record.get("kind") in COMPUTED)
        except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(Problem(f"is not a run's record: {error!r}", str(path))) from None
        if version != RUN_FORMAT_VERSION:
            cause = f"format_version {version} is not known to this release; upgrade specneed"
            raise InputError(Problem(cause, str(path)))
        self._record: dict[str, Any] = record
        self.id: str = record["id"]
        self.method: str = record["method"]
        self.steps: list[dict[str, Any]] = record["steps"]
        self.warnings: list[str] = record["warnings"]
        self.findings: list[str] = record.get("findings", [])  # an analysis's conclusions
        self.tables: tuple[str, ...] = tuple(record["tables"])
        self._held: dict[str, Any] | None = None

    def __repr__(self) -> str:
        return f"Run({self.id!r})"

    def _repr_html_(self) -> str:
        return str(importlib.import_module(self._presenter).html(self))

    @property
    def answer(self) -> str:
        """The sentence that the command opens with."""
        return str(importlib.import_module(self._presenter).answer(self))

    def charts(self) -> "dict[str, Figure]":
        """The report's charts by caption, as new Matplotlib figures. The first is the main one."""
        return dict(importlib.import_module(self._presenter).figures(self))

    @property
    def result(self) -> "pd.DataFrame":
        frame: pd.DataFrame = self.table("result")
        return frame

    def table(self, name: str, *, dask: bool = False) -> Any:
        """An output or input table, as a pandas frame or as a lazy Dask frame."""
        from specneed.pipeline.schema.frames import with_plain_text

        if dask:
            import dask.dataframe as dd

            paths = table_files(self, name)
            return dd.from_map(_read_part, paths, meta=_read_part(paths[0], empty=True))
        return with_plain_text(read_table(self, name)).to_pandas()


def _read_part(path: Path, columns: list[str] | None = None, empty: bool = False) -> Any:
    """Dask passes the `columns` that a query needs."""
    import pyarrow.parquet as pq

    from specneed.pipeline.schema.frames import with_plain_text

    rows = pq.read_schema(path).empty_table() if empty else pq.ParquetFile(path).read(columns)
    return with_plain_text(rows).to_pandas()


def record_of(run: Run) -> Mapping[str, Any]:
    """The content of `run.json`."""
    return run._record


@contextmanager
def examining(*runs: Run) -> Iterator[None]:
    """Around code that relies on a run's record, study and tables agreeing with each other."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        folders = " or ".join(dict.fromkeys(str(run.folder) for run in runs))
        cause = f"is not as a run stores it ({error!r:.200}); `specneed verify` checks its files"
        raise InputError(Problem(cause, folders)) from error


@contextmanager
def holding(run: Run) -> Iterator[None]:
    """Around code that goes through the scenarios in order: each file is then read only once."""
    before, run._held = run._held, {} if run._held is None else run._held
    try:
        yield
    finally:
        run._held = before


def remembered(run: Run, name: str, make: Callable[[], _Kept]) -> _Kept:
    """Made once, while the run is held."""
    held = {} if run._held is None else run._held
    if name not in held:
        held[name] = make()
    kept: _Kept = held[name]
    return kept


def inside(run: Run, relative: str) -> Path:
    """A file that the record names. A record from a stranger may not point elsewhere."""
    path = resolved(run.folder / relative)
    if not path.is_relative_to(run.folder.resolve()):
        raise InputError(Problem(f"names {relative}, outside the run", str(run.folder / RECORD)))
    return path


def table_entry(run: Run, name: str) -> Mapping[str, Any]:
    entries = {**record_of(run)["inputs"], **record_of(run)["tables"]}
    # `inputs/NAME` reaches an input that an output of the same name hides.
    entries.update({f"inputs/{key}": entry for key, entry in record_of(run)["inputs"].items()})
    if name not in entries:
        valid = [key for key in entries if "/" not in key]
        raise InputError(f"run {run.id} has no table {name!r}; {suggest(name, valid)}")
    entry: Mapping[str, Any] = entries[name]
    return entry


def table_files(run: Run, name: str) -> list[Path]:
    return [inside(run, file) for file in table_entry(run, name)["files"]]


def _read_file(run: Run, name: str, path: Path, where: Mapping[str, Any]) -> Any:
    """All its rows, or none if it lacks the scenario or region, as most of a large table's do."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            picked = {"scenario", "region"}.intersection(where, file.schema_arrow.names)
            wanted = all(where[c] in file.read([c])[c].unique().to_pylist() for c in picked)
            rows = file.read() if wanted else file.schema_arrow.empty_table()
    except (OSError, pa.ArrowException) as error:
        raise InputError(Problem(f"the stored table is damaged: {error}", str(path))) from None
    if rows.column_names != list(table_entry(run, name)["units"]):
        raise InputError(Problem("its columns are not those of the run's record", str(path)))
    return rows


class _HeldTable:
    """A sweep's table, of which one file and one scenario are in memory."""

    def __init__(self, run: Run, name: str) -> None:
        self._paths = table_files(run, name)
        self._read = lru_cache(1)(lambda path: _read_file(run, name, path, {}))
        self._empty = self._read(self._paths[0]).schema.empty_table()
        self._scenario: str | None = None
        self._spans = lru_cache(None)(self._find_spans)

    def _find_spans(self, path: Path) -> dict[str, list[tuple[int, int]]]:
        """Where each scenario's rows start in a file, and how many they are."""
        import numpy as np
        import pyarrow.parquet as pq

        names = pq.ParquetFile(path).read(["scenario"])["scenario"].combine_chunks()
        names = names.dictionary_encode()
        codes, spans = names.indices.to_numpy(), defaultdict(list)
        edges = [*np.flatnonzero(np.diff(codes, prepend=-1)).tolist(), len(codes)]
        for start, end in pairwise(edges):
            spans[names.dictionary[codes[start]].as_py()].append((start, end - start))
        return spans

    def rows(self, where: Mapping[str, Any]) -> Any:
        import numpy as np
        import pyarrow as pa
        import pyarrow.compute as pc

        labels = dict(where)
        if (scenario := labels.pop("scenario")) != self._scenario:
            parts = [
                self._read(path).slice(*span)
                for path in self._paths
                for span in self._spans(path).get(scenario, ())
            ]
            self._scenario, self._rows = scenario, pa.concat_tables(parts or [self._empty])
            self._masks: dict[tuple[str, Any], Any] = {}
        wanted = [item for item in labels.items() if item[0] in self._rows.schema.names]
        for column, label in set(wanted) - self._masks.keys():
            equal = pc.equal(self._rows[column], label).fill_null(False)
            self._masks[column, label] = equal.to_numpy()
        masks = [self._masks[item] for item in wanted]
        return self._rows.take(np.flatnonzero(np.all(masks, axis=0))) if masks else self._rows


def table_parts(run: Run, name: str, where: Mapping[str, Any] | None = None) -> Iterator[Any]:
    """A table as Arrow tables, file by file. `where` keeps the rows with the labels given."""
    import pyarrow.compute as pc

    paths = table_files(run, name)
    for path in paths:
        rows = _read_file(run, name, path, where if where and len(paths) > 1 else {})
        for column, label in (where or {}).items():
            if column in rows.column_names:
                rows = rows.filter(pc.equal(rows[column], label))
        yield rows


def read_table(run: Run, name: str, where: Mapping[str, Any] | None = None) -> Any:
    import pyarrow as pa

    held = run._held is not None and where and "scenario" in where
    if where and held and "scenario" in table_entry(run, name)["units"]:
        return remembered(run, name, lambda: _HeldTable(run, name)).rows(where)
    return pa.concat_tables(table_parts(run, name, where))


def run_folders(workspace: Workspace) -> list[Path]:
    """Oldest first. Other tools write a runs/NAME/run.json too."""
    found = (path.parent for path in workspace.runs.glob(f"[!.]*/{RECORD}"))
    return sorted(folder for folder in found if _RUN_ID.fullmatch(folder.name) or _is_run(folder))


def _is_run(folder: Path) -> bool:
    try:
        keys = set(json.loads((folder / RECORD).read_bytes()).keys())
        return {"format_version", "kind", "method"} <= keys
    except (OSError, ValueError, AttributeError, RecursionError):
        return False


def find_run(
    name: "PathLike | Run", workspace: Workspace, kinds: Collection[str] = COMPUTED
) -> Run:
    return name if isinstance(name, Run) else Run(find_folder(name, workspace, kinds))


def find_folder(name: PathLike, workspace: Workspace, kinds: Collection[str] = COMPUTED) -> Path:
    """By id, unique prefix or the path of its folder. `last` is the newest of the `kinds`."""
    folders, text = run_folders(workspace), str(name)
    matches = [folder for folder in folders if folder.name.startswith(text)]
    if text == "last":
        matches = list(
            islice((f for f in reversed(folders) if record_of(Run(f))["kind"] in kinds), 1)
        )
    if len(matches) == 1 and text:
        return matches[0]
    if (Path(text) / RECORD).is_file():
        return Path(text).resolve()
    if matches:
        ids = ", ".join(folder.name for folder in matches[-5:])
        raise InputError(f"{text!r} starts {len(matches)} run ids, such as {ids}; give more of it")
    remedy = "`specneed runs` lists them" if folders else "it has no runs yet"
    raise InputError(f"there is no run {text!r} in {workspace.folder}; {remedy}")

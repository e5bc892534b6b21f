"""Stored runs. A run's folder holds all that it needs, so it can be sent to another party."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from specneed.pipeline.cache.workspace import PathLike, Workspace, resolved
from specneed.pipeline.runs.record import check_record
from specneed.pipeline.schema.errors import InputError, Problem, suggest

if TYPE_CHECKING:
    import pandas as pd

RECORD = "run.json"
RUN_FORMAT_VERSION = 1
# Looking at a run (explain, diff, verify) stores a run too, but that does not become `last`.
COMPUTED = ("run", "sensitivity", "uncertainty", "solve")


class Run:
    """A stored run: its tables, and what its steps did and said."""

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

    def __repr__(self) -> str:
        return f"Run({self.id!r})"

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


def _read_part(path: Path, empty: bool = False) -> Any:
    import pyarrow.parquet as pq

    from specneed.pipeline.schema.frames import with_plain_text

    rows = pq.read_schema(path).empty_table() if empty else pq.ParquetFile(path).read()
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


def table_parts(run: Run, name: str, where: Mapping[str, Any] | None = None) -> Iterator[Any]:
    """A table as Arrow tables, file by file. `where` keeps the rows with the labels given."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    def may_match(file: Any) -> bool:
        """Most files of a large table lack the scenario or region, which one column tells."""
        picked = {"scenario", "region"}.intersection(where or (), file.schema_arrow.names)
        return all((where or {})[c] in file.read([c])[c].unique().to_pylist() for c in picked)

    paths = table_files(run, name)
    for path in paths:
        try:
            with pq.ParquetFile(path) as file:
                wanted = len(paths) == 1 or may_match(file)
                rows = file.read() if wanted else file.schema_arrow.empty_table()
        except (OSError, pa.ArrowException) as error:
            raise InputError(Problem(f"the stored table is damaged: {error}", str(path))) from None
        if rows.column_names != list(table_entry(run, name)["units"]):
            raise InputError(Problem("its columns are not those of the run's record", str(path)))
        for column, label in (where or {}).items():
            if column in rows.column_names:
                rows = rows.filter(pc.equal(rows[column], label))
        yield rows


def read_table(run: Run, name: str, where: Mapping[str, Any] | None = None) -> Any:
    import pyarrow as pa

    return pa.concat_tables(table_parts(run, name, where))


def run_folders(workspace: Workspace) -> list[Path]:
    """Oldest first."""
    return sorted(path.parent for path in workspace.runs.glob(f"[!.]*/{RECORD}"))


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

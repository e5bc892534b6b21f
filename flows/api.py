"""The functions of the Python interface. They import late, so that the CLI starts quickly."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

from specneed.pipeline.runs import Run, find_run
from specneed.pipeline.workspace import PathLike, Workspace

StudyLike = PathLike | Mapping[str, Any]
Overrides = str | Sequence[str]


def _flat(overrides: Sequence[Overrides]) -> list[str]:
    return [text for each in overrides for text in ([each] if isinstance(each, str) else each)]


def run(
    study: StudyLike,
    *overrides: Overrides,
    inputs: Mapping[str, Any] | None = None,
    direct: bool = False,
    workspace: PathLike | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Run:
    """Run a study, as `specneed run` does.

    `study` is a file, a folder, an example's name, or a mapping with a study file's content.
    `overrides` are KEY=VALUE texts. `inputs` replaces tables by pandas or Dask frames.
    Raises InputError for bad input, and SweepError if only some scenarios fail.
    """
    from specneed.flows.running import run_study
    from specneed.pipeline.engine import Engine

    engine = Engine(Workspace(workspace), direct, workers, cluster)
    return run_study(study, _flat(overrides), engine, inputs)


@overload
def load(run: Run | PathLike = "last", *, workspace: PathLike | None = None) -> Run: ...
@overload
def load(
    run: Run | PathLike, table: str, *, dask: bool = False, workspace: PathLike | None = None
) -> Any: ...
def load(
    run: Run | PathLike = "last",
    table: str | None = None,
    *,
    dask: bool = False,
    workspace: PathLike | None = None,
) -> Any:
    """A stored run by id, prefix, `last` or folder; or one of its tables as a frame."""
    found = find_run(run, Workspace(workspace))
    return found if table is None else found.table(table, dask=dask)

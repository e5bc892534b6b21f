"""The functions of the Python interface. They import late, so that the CLI starts quickly."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from specneed.flows.studies import StudyLike
from specneed.pipeline.cache.workspace import PathLike, Workspace
from specneed.pipeline.runs.stored import Run, find_run

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.engine import Engine

Overrides = str | Sequence[str]


class Computing(TypedDict, total=False):
    """The keyword arguments of every function that computes; they act as the CLI's options."""

    direct: bool
    workspace: PathLike | None
    workers: int | None
    cluster: Any  # a Dask Client, a cluster or its scheduler's address


def _engine(
    direct: bool = False,
    workspace: PathLike | None = None,
    workers: int | None = None,
    cluster: Any = None,
) -> "Engine":
    from specneed.pipeline.orchestration.engine import Engine

    return Engine(Workspace(workspace), direct, workers, cluster)


def _flat(overrides: Sequence[Overrides]) -> list[str]:
    return [text for each in overrides for text in ([each] if isinstance(each, str) else each)]


def run(
    study: StudyLike,
    *overrides: Overrides,
    inputs: Mapping[str, Any] | None = None,
    **computing: Unpack[Computing],
) -> Run:
    """Run a study, as `specneed run` does.

    `study` is a file, a folder, an example's name, or a mapping with a study file's content.
    `overrides` are KEY=VALUE texts. `inputs` replaces tables by pandas or Dask frames.
    Raises InputError for bad input, and SweepError if only some scenarios fail.
    """
    from specneed.flows.studies.running import run_study

    return run_study(study, _flat(overrides), _engine(**computing), inputs)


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


def export(
    run: Run | PathLike, file: PathLike, *, force: bool = False, workspace: PathLike | None = None
) -> list[str]:
    """Write a run as an .xlsx workbook. Gives a warning for each table too long for a sheet."""
    from specneed.flows.exchange.exporting import export_run

    return export_run(find_run(run, Workspace(workspace)), Path(file), force)


def explain(
    run: Run | PathLike = "last",
    *,
    year: int | None = None,
    region: str | None = None,
    scenario: str | None = None,
    scope: str | None = None,
    workspace: PathLike | None = None,
) -> Run:
    """Trace a run's headline figure. Gives the tables `result`, `parts` and `trace`."""
    from specneed.flows.audit.explaining import explain_run

    place = Workspace(workspace)
    return explain_run(place, find_run(run, place, ["run"]), scenario, year, region, scope)


def report(
    run: Run | PathLike = "last",
    output: PathLike | None = None,
    *,
    template: PathLike | None = None,
    scenario: str | None = None,
    force: bool = False,
    workspace: PathLike | None = None,
) -> Path:
    """Write a run as a .html or .docx file, by default report.html in its folder. Gives the path.

    `template` is a Word file with the styles to use. `scenario` is the sweep's member to detail.
    A Word file that was edited is replaced only with `force`.
    """
    from specneed.flows.reporting.writing import write_report

    return write_report(find_run(run, Workspace(workspace)), output, template, scenario, force)


def diff(
    a: Run | PathLike,
    b: Run | PathLike,
    *,
    scenario_a: str | None = None,
    scenario_b: str | None = None,
    workspace: PathLike | None = None,
) -> Run:
    """Compare two runs. Gives the tables `result`, `input_changes` and `table_changes`."""
    from specneed.flows.audit.diffing import diff_runs

    place = Workspace(workspace)
    first, second = (find_run(each, place, ["run"]) for each in (a, b))
    return diff_runs(place, first, second, scenario_a, scenario_b)


def verify(run: Run | PathLike = "last", **computing: Unpack[Computing]) -> Run:
    """Recompute a run from its own inputs. It holds if `result["confirmed"].all()`."""
    from specneed.flows.audit.verifying import verify_run

    engine = _engine(**computing)
    return verify_run(find_run(run, engine.workspace), engine)


def sensitivity(
    study: StudyLike,
    *overrides: Overrides,
    vary: Overrides = (),
    step_pct: float = 10,
    year: int | None = None,
    scope: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    **computing: Unpack[Computing],
) -> Run:
    """Rank the keys in `vary`, or else all numeric inputs, by their effect on the result."""
    from specneed.flows.analyses.analysing import analyse

    request = {"vary": _flat([vary]), "step_pct": step_pct, "year": year, "scope": scope}
    return analyse("sensitivity", study, _flat(overrides), _engine(**computing), request, inputs)


def uncertainty(
    study: StudyLike,
    *overrides: Overrides,
    samples: int = 1000,
    seed: int = 0,
    sobol: bool = False,
    available: float | None = None,
    scope: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    **computing: Unpack[Computing],
) -> Run:
    """Sample overrides such as "KEY=uniform(0.8,1.2)". Gives `result`, `samples` and `sobol`."""
    from specneed.flows.analyses.analysing import analyse

    request = {
        "samples": samples,
        "seed": seed,
        "sobol": sobol,
        "available": available,
        "scope": scope,
    }
    return analyse("uncertainty", study, _flat(overrides), _engine(**computing), request, inputs)


def solve(
    study: StudyLike,
    *overrides: Overrides,
    available: float | None = None,
    key: str | None = None,
    between: tuple[float, float] | None = None,
    year: int | None = None,
    scope: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    **computing: Unpack[Computing],
) -> Run:
    """Bracket the value of `key`, by default the traffic, at which the result meets `available`."""
    from specneed.flows.analyses.analysing import analyse

    request = {"available": available, "key": key, "between": between, "year": year, "scope": scope}
    return analyse("solve", study, _flat(overrides), _engine(**computing), request, inputs)

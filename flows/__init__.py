"""specneed's Python interface. Everything that is not named here is private."""

from specneed.flows.api import (
    diff,
    explain,
    export,
    load,
    report,
    run,
    sensitivity,
    solve,
    uncertainty,
    verify,
)
from specneed.pipeline.errors import InputError, OperationError, SweepError
from specneed.pipeline.runs import Run

__all__ = [
    "InputError",
    "OperationError",
    "Run",
    "SweepError",
    "diff",
    "explain",
    "export",
    "load",
    "report",
    "run",
    "sensitivity",
    "solve",
    "uncertainty",
    "verify",
]

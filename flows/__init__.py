"""specneed's Python interface. All but these names and those of `radio` is private."""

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
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import InputError, OperationError, SweepError

Run._presenter = "specneed.flows.reporting.notebook"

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

"""Writes a run's page, and never over a file that the run has recorded."""

import secrets
from pathlib import Path

import pyarrow as pa

from specneed.flows.reporting.page import render_page
from specneed.pipeline.cache.workspace import PathLike
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.errors import InputError, Problem

REPORT_FILE = "report.html"
# What a record or table that was edited by hand leads to.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RuntimeError, pa.ArrowException)


def _recorded(run: Run) -> set[Path]:
    entries = [*record_of(run)["tables"].values(), *record_of(run)["inputs"].values()]
    names = [name for entry in entries for name in entry["files"]]
    names += [each["copy"] for e in entries for each in e.get("originals", []) if "copy" in each]
    return {(run.folder / name).resolve() for name in names}


def _target(run: Run, output: PathLike | None) -> Path:
    path = run.folder / REPORT_FILE if output is None else Path(output).absolute()
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"{path}: name a file that ends in .html")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}; make it, or name another file")
    if path.resolve() in _recorded(run):
        raise InputError(f"{path} is one of the run's own files; name another with --output")
    return path


def write_report(run: Run, output: PathLike | None = None) -> Path:
    try:
        path, page = _target(run, output), render_page(run)
    except InputError:
        raise
    except _MALFORMED as error:
        cause = f"no report can be made of this run ({error!r}); `specneed verify` checks its files"
        raise InputError(Problem(cause, str(run.folder))) from error
    # Renaming replaces a link in a stranger's folder, where writing would follow it.
    unfinished = path.with_name(f".{secrets.token_hex(8)}.html")
    try:
        unfinished.write_bytes(page.encode())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    return path

"""Writes a report or its charts, and never over a file that the run has recorded."""

import csv
import io
import re
import secrets
from pathlib import Path

from specneed.flows.presenting.drawing import Data, svg_file
from specneed.flows.reporting.contents import reporting
from specneed.flows.reporting.page import render_page
from specneed.pipeline.cache.workspace import PathLike
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.errors import InputError

REPORT_FILE, CHARTS_FOLDER = "report.html", "charts"
_LONGEST_NAME = 50
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _recorded(run: Run) -> set[Path]:
    entries = [*record_of(run)["tables"].values(), *record_of(run)["inputs"].values()]
    names = [name for entry in entries for name in entry["files"]]
    names += [each["copy"] for e in entries for each in e.get("originals", []) if "copy" in each]
    return {(run.folder / name).resolve() for name in names}


def _refuse_own(run: Run, path: Path) -> None:
    if path.resolve() in _recorded(run):
        raise InputError(f"{path} is one of the run's own files; name another with --output")


def check_output(output: PathLike | None, template: PathLike | None, force: bool) -> None:
    """What can be refused before there is a run."""
    path = Path(output or REPORT_FILE).absolute()
    is_word = path.suffix.lower() == ".docx"
    if not (is_word or path.suffix.lower() in (".html", ".htm")) or (output and path.is_dir()):
        raise InputError(f"{path}: name a file that ends in .html or .docx")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}; make it, or name another file")
    if template is not None and not is_word:
        raise InputError("a template is for a Word file; give --output FILE.docx")
    if template is not None and Path(template).resolve() == path.resolve():
        raise InputError(f"{path} is the template; name another file for the report")
    if is_word and path.exists() and not force:
        from specneed.flows.reporting.word import is_untouched

        if not is_untouched(path):
            raise InputError(f"{path} may hold your own work; name another file, or use --force")


def _replace(path: Path, content: bytes) -> Path:
    # Renaming replaces a link in a stranger's folder, where writing would follow it.
    unfinished = path.with_name(f".{secrets.token_hex(8)}{path.suffix}")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    return path


def write_report(
    run: Run,
    output: PathLike | None = None,
    template: PathLike | None = None,
    scenario: str | None = None,
    force: bool = False,
) -> Path:
    path = run.folder / REPORT_FILE if output is None else Path(output).absolute()
    check_output(path, template, force)
    with reporting(run, scenario) as report:
        _refuse_own(run, path)
        if path.suffix.lower() == ".docx":
            from specneed.flows.reporting.word import render_word

            content = render_word(report, None if template is None else Path(template))
        else:
            content = render_page(report).encode()
    return _replace(path, content)


def _csv(data: Data) -> bytes:
    """With the mark by which Excel knows UTF-8, and with no label that it would compute."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{v}" if isinstance(v, str) and v.startswith(_STARTS_A_FORMULA) else v for v in row]
        for row in [list(data), *zip(*data.values(), strict=True)]
    )
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def write_charts(run: Run, folder: PathLike | None, scenario: str | None) -> dict[Path, str]:
    """Each chart as SVG, PNG and CSV. Gives the captions, by path without the suffix."""
    place = run.folder / CHARTS_FOLDER if folder is None else Path(folder).absolute()
    if folder is None and place.is_symlink():
        raise InputError(f"{place} is a link; name a folder with --output")
    captions, contents = {}, {}
    with reporting(run, scenario) as report:
        for index, (caption, drawing) in enumerate(report.charts, 1):
            words = "-".join(re.findall(r"[a-z0-9]+", caption.lower()))[:_LONGEST_NAME]
            stem = place / f"{index:02}-{words}".rstrip("-")
            captions[stem] = caption
            contents[stem.with_suffix(".svg")] = svg_file(drawing).encode()
            contents[stem.with_suffix(".png")] = drawing.png()
            contents[stem.with_suffix(".csv")] = _csv(drawing.data())
    for path in contents:
        _refuse_own(run, path)
    place.mkdir(parents=True, exist_ok=True)
    for path, content in contents.items():
        _replace(path, content)
    return captions

"""A whole study in one workbook: the sheet `settings`, and a sheet for each table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from specneed.pipeline.files.parsing.headers import COMMENT, folded, nearly
from specneed.pipeline.files.parsing.layouts import has_header
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.workbooks.sheets import sheet_rows, sheets_of, stale_formulas
from specneed.pipeline.files.workbooks.tables import exported_sheet, has_rows, top_rows
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.tables import Table
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.scenarios import StudyFile
from specneed.pipeline.study.settings_sheet import SETTINGS, STUDY, read_settings


def may_be_left_out(table: Table, method: Method) -> bool:
    """Such a table's sheet may stay empty."""
    alternative = any(table.name in names for names in method.one_of)
    return table.optional or alternative or bool(table.only_with)


def _resembles(book: Source, sheet: str, table: Table) -> bool:
    return nearly(sheet, table.name) or has_header(top_rows(sheet_rows(book, sheet))[1], table)


def _mappings(parent: Any) -> list[dict[str, Any]]:
    children = parent.values() if isinstance(parent, dict) else ()
    parts = (part for each in children for part in (each if isinstance(each, list) else [each]))
    return [each for each in parts if isinstance(each, dict)]


def _named_sheets(content: dict[str, Any], file: str) -> set[str]:
    """The sheets that settings name. A `sheet` without a `file` is one of this workbook."""
    layers = [content, *_mappings(content.get("scenarios"))]
    stated = (
        each for layer in layers for each in _mappings(layer.get("inputs")) if "sheet" in each
    )
    return {folded(str(each["sheet"])) for each in stated if each.setdefault("file", file) == file}


def _exported(book: Source, path: Path) -> StudyFile:
    """A run's study names its stored inputs, each of which has a sheet here."""
    content = read_settings(book, STUDY)
    for layer in (content, *_mappings(content.get("scenarios"))):
        inputs = layer.get("inputs")
        for table, stored in inputs.items() if isinstance(inputs, dict) else ():
            if isinstance(stored, str) and stored.startswith("inputs/"):
                sheet = exported_sheet(stored.removesuffix(".parquet"))
                layer["inputs"][table] = {"file": path.name, "sheet": sheet}
    return StudyFile(content, book.name, path.parent)


def _study(path: Path, name: str, find_method: Callable[[str], Method]) -> StudyFile:
    book, sheets = Source(name, path), dict[str, str]()
    hidden = sheets_of(book)
    for sheet in (each for each in hidden if not each.lstrip().startswith(COMMENT)):
        if sheets.setdefault(folded(sheet), sheet) != sheet:
            raise InputError(f"the sheets {sheets[folded(sheet)]!r} and {sheet!r} are named alike")
    if SETTINGS not in sheets and {STUDY, "about"} <= hidden.keys():
        return _exported(book, path)
    if SETTINGS not in sheets:
        raise InputError(
            f"has no sheet {SETTINGS!r}, so it is not a study; start from `specneed init --xlsx`,"
            " or name this file under `inputs` in a study file"
        )
    settings = sheets.pop(SETTINGS)
    content = read_settings(book, settings)
    doubts = ["is read, though it is hidden" * hidden[settings], stale_formulas(book, settings)]
    warnings = [f"{name}, sheet {settings}: {doubt}" for doubt in doubts if doubt]
    method = find_method(str(content.get("method") or ""))
    method = method.for_keys([*dict(flattened(content)), *sheets.values()])
    inputs = content.setdefault("inputs", {})
    if not isinstance(inputs, dict):
        raise InputError("inputs: write the settings as inputs.TABLE")
    for named in _named_sheets(content, path.name):
        sheets.pop(named, None)
    problems, unseen = [], dict[str, str]()
    for table in method.inputs:
        sheet, stated = sheets.pop(folded(table.name), ""), inputs.get(table.name, {})
        if not sheet or (may_be_left_out(table, method) and not has_rows(book, sheet, table)):
            continue
        if isinstance(stated, dict) and not stated.keys() & {"file", "sheet"}:
            inputs[table.name] = {**stated, "file": path.name, "sheet": sheet}
            unseen |= {table.name: sheet} if hidden[sheet] else {}
        else:
            warnings.append(f"{name}: ignored the sheet {sheet}, since inputs.{table.name} is set")
    for sheet in sheets.values():
        # A default table would silently stand in for a sheet that is misnamed.
        lacking = (t for t in method.inputs if t.name not in inputs or t.name in unseen)
        meant = [table.name for table in lacking if _resembles(book, sheet, table)]
        own = f"start the name of a sheet of your own with {COMMENT}"
        if rivals := [unseen[table] for table in meant if table in unseen]:
            cause = f"the hidden sheet {rivals[0]} would be read in its place; delete that and"
            problems.append(Problem(f"{cause} give this one its name, or {own}", name, sheet))
        elif meant:
            cause = f"unknown table; {suggest(sheet, meant)}. Rename the sheet, or {own}"
            problems.append(Problem(cause, name, sheet))
        elif any(cell.text for row in sheet_rows(book, sheet) for cell in row):
            warnings.append(f"{name}: ignored the unknown sheet {sheet}; {own}")
    if problems:
        raise InputError(problems)
    return StudyFile(content, name, path.resolve().parent, tuple(warnings))


def read_workbook_study(path: Path, name: str, find_method: Callable[[str], Method]) -> StudyFile:
    try:
        return _study(path.resolve(), name, find_method)
    except InputError as error:
        raise InputError(replace(each, file=name) for each in error.problems) from None

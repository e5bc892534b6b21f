"""A whole study in one workbook: the sheet `settings`, and a sheet for each table."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from specneed.pipeline.files.parsing.headers import COMMENT, folded, has_header, nearly
from specneed.pipeline.files.workbooks.sheets import sheet_names, sheet_rows
from specneed.pipeline.files.workbooks.tables import has_rows, top_rows
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.tables import Table
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.scenarios import StudyFile
from specneed.pipeline.study.settings_sheet import SETTINGS, read_settings


def may_be_left_out(table: Table, method: Method) -> bool:
    """Such a table's sheet may stay empty."""
    alternative = any(table.name in names for names in method.one_of)
    return table.optional or alternative or bool(table.only_with)


def _resembles(path: Path, sheet: str, table: Table) -> bool:
    return nearly(sheet, table.name) or has_header(top_rows(sheet_rows(path, sheet))[1], table)


def _named_sheets(content: dict[str, Any], file: str) -> set[str]:
    """The sheets that settings name. A `sheet` without a `file` is one of this workbook."""

    def mappings(parent: Any) -> list[dict[str, Any]]:
        children = parent.values() if isinstance(parent, dict) else ()
        return [each for each in children if isinstance(each, dict)]

    layers = [content, *mappings(content.get("scenarios"))]
    stated = (each for layer in layers for each in mappings(layer.get("inputs")) if "sheet" in each)
    return {folded(str(each["sheet"])) for each in stated if each.setdefault("file", file) == file}


def _study(path: Path, name: str, find_method: Callable[[str], Method]) -> StudyFile:
    sheets: dict[str, str] = {}
    for sheet in sheet_names(path):
        if not sheet.startswith(COMMENT) and sheets.setdefault(folded(sheet), sheet) != sheet:
            raise InputError(f"the sheets {sheets[folded(sheet)]!r} and {sheet!r} are named alike")
    if SETTINGS not in sheets:
        raise InputError(
            f"has no sheet {SETTINGS!r}, so it is not a study; start from `specneed init --xlsx`,"
            " or name this file under `inputs` in a study file"
        )
    content = read_settings(path, sheets.pop(SETTINGS), name)
    method = find_method(str(content.get("method") or ""))
    method = method.for_keys([*dict(flattened(content)), *sheets.values()])
    inputs = content.setdefault("inputs", {})
    if not isinstance(inputs, dict):
        raise InputError("inputs: write the settings as inputs.TABLE")
    for named in _named_sheets(content, path.name):
        sheets.pop(named, None)
    problems, warnings = [], []
    for table in method.inputs:
        sheet, stated = sheets.pop(folded(table.name), ""), inputs.get(table.name, {})
        if not sheet or (may_be_left_out(table, method) and not has_rows(path, sheet, table)):
            continue
        if isinstance(stated, dict) and not stated.keys() & {"file", "sheet"}:
            inputs[table.name] = {**stated, "file": path.name, "sheet": sheet}
        else:
            warnings.append(f"{name}: ignored the sheet {sheet}, since inputs.{table.name} is set")
    for sheet in sheets.values():
        # A default table would silently stand in for a sheet that is misnamed.
        meant = [
            t.name for t in method.inputs if t.name not in inputs and _resembles(path, sheet, t)
        ]
        own = f"start the name of a sheet of your own with {COMMENT}"
        if meant:
            cause = f"unknown table; {suggest(sheet, meant)}. Rename the sheet, or {own}"
            problems.append(Problem(cause, name, sheet))
        elif any(cell.text for row in sheet_rows(path, sheet) for cell in row):
            warnings.append(f"{name}: ignored the unknown sheet {sheet}; {own}")
    if problems:
        raise InputError(problems)
    return StudyFile(content, name, path.resolve().parent, tuple(warnings))


def read_workbook_study(path: Path, name: str, find_method: Callable[[str], Method]) -> StudyFile:
    try:
        return _study(path.resolve(), name, find_method)
    except InputError as error:
        raise InputError(replace(each, file=name) for each in error.problems) from None

"""`specneed init --xlsx`: an example as one workbook."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from specneed.pipeline.files.parsing.sources import Input, ReadOptions
from specneed.pipeline.files.typed import read_chunks
from specneed.pipeline.files.workbooks.writing import HEADER_ROW, Book, Sheet, writing_book
from specneed.pipeline.schema.tables import FORMAT_VERSION, Column, Table
from specneed.pipeline.schema.validation import Findings
from specneed.pipeline.study.scenarios import Study
from specneed.pipeline.study.settings_sheet import SETTINGS, cell_value, setting_rows
from specneed.pipeline.study.workbook import may_be_left_out

_FLAGS = ("TRUE", "FALSE")
_COLUMNS = (
    Column("setting", "text", doc="A key of a study file, or one such as scale.TABLE.COLUMN"),
    Column("value", doc="Edit this column. An empty cell takes the default"),
    Column("default", doc="For information"),
    Column("note", "text"),
)


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(map(str, get_args(annotation)))
    if annotation is bool:
        return list(_FLAGS)
    return [choice for each in get_args(annotation) for choice in _choices(each)]


def _fields(settings: BaseModel, prefix: str = "") -> Iterator[tuple[str, tuple[FieldInfo, Any]]]:
    for name, info in type(settings).model_fields.items():
        value = getattr(settings, name)
        if isinstance(value, BaseModel):
            yield from _fields(value, f"{prefix}{name}.")
        else:
            yield prefix + name, (info, value)


def _write_settings(book: Book, study: Study, content: Mapping[str, Any]) -> None:
    """What the example leaves to a default or a preset stays empty, so a preset can be changed."""
    sheet = book.add_sheet(SETTINGS)
    sheet.start(study.method.title, _COLUMNS, [46, 50, 14, 70])
    stated = dict(setting_rows(content))
    fields = dict([*_fields(study.scenarios[0].settings), *_fields(ReadOptions(), "read.")])
    in_scenarios = {key.split(".", 2)[-1] for key in stated if key.startswith("scenarios.")}
    first = [key for key in stated if not key.startswith("sources.")]
    for row, key in enumerate(dict.fromkeys([*first, *fields, *stated]), HEADER_ROW + 1):
        value = cell_value(stated[key]) if key in stated else None
        default = note = None
        if key in fields:
            info, resolved = fields[key]
            note = info.description
            if key not in {*stated, *in_scenarios} and resolved is not None:
                default = cell_value(resolved)
            sheet.offer(_choices(info.annotation), 1, row)
        elif key.startswith("sources."):
            note = "Where the table's values come from; reports quote it, so keep it true"
        sheet.write_wrapped(row, [key, value, default, note])


def _write_table(sheet: Sheet, table: Table, given: Input | None) -> None:
    unused = "" if given else ". Not used while it has no rows"
    sheet.start(table.doc + unused, table.columns)
    for position, column in enumerate(table.columns):
        sheet.offer(_FLAGS if column.kind == "flag" else column.choices, position)
    if given:
        chunks = read_chunks(given, table, Findings())
        sheet.write_table(rows.select(list(table.by_name)) for rows in chunks)


def _sheets(study: Study) -> dict[tuple[str, Input], str]:
    """A sheet's name for each input, with the example's own tables before the defaults."""
    inputs = (item for scenario in study.scenarios for item in scenario.inputs.items())
    sheets: dict[tuple[str, Input], str] = {}
    for table, given in sorted(dict.fromkeys(inputs), key=lambda item: item[1].is_default):
        earlier = sum(table == known for known, _ in sheets)
        sheets[table, given] = f"{table}-{earlier + 1}" if earlier else table
    return sheets


def _content(study: Study, sheets: Mapping[tuple[str, Input], str]) -> dict[str, Any]:
    """The study file without its file names. A scenario names the sheets that not all have."""
    content = {"method": study.method.name, **deepcopy(dict(study.file.content))}
    content["format_version"] = FORMAT_VERSION
    for section in ("inputs", "sources"):
        content.pop(section, None)
    for scenario in study.scenarios if study.is_sweep else ():
        own = content["scenarios"][scenario.name] = content["scenarios"][scenario.name] or {}
        own.pop("inputs", None)
        for table, given in scenario.inputs.items():
            if any(other.inputs.get(table) != given for other in study.scenarios):
                own[f"inputs.{table}.sheet"] = sheets[table, given]
    first = study.scenarios[0].sources
    shared = {k: v for k, v in first.items() if all(s.sources.get(k) == v for s in study.scenarios)}
    if sources := {**shared, **study.file.content.get("sources", {})}:
        content["sources"] = sources
    return content


def write_study_workbook(study: Study, path: Path) -> None:
    method, sheets = study.method, _sheets(study)
    with writing_book(path) as book:
        _write_settings(book, study, _content(study, sheets))
        for (name, given), sheet in sheets.items():
            _write_table(book.add_sheet(sheet), method.input_by_name[name], given)
        for table in method.inputs:
            if may_be_left_out(table, method) and table.name not in sheets.values():
                _write_table(book.add_sheet(table.name), table, None)

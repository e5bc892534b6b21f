"""`specneed init --xlsx`: an example as one workbook."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from specneed.pipeline.reading.sources import Input, ReadOptions
from specneed.pipeline.reading.typed import read_chunks
from specneed.pipeline.study import Study
from specneed.pipeline.tables import FORMAT_VERSION, Column, Table
from specneed.pipeline.validation import Findings
from specneed.pipeline.workbooks.settings_sheet import SETTINGS, cell_value, setting_rows
from specneed.pipeline.workbooks.studies import may_be_left_out
from specneed.pipeline.workbooks.writing import HEADER_ROW, Book, writing_book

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
    sheet.start(study.method.title, _COLUMNS, [38, 50, 14, 70])
    stated = dict(setting_rows(content))
    fields = dict([*_fields(study.scenarios[0].settings), *_fields(ReadOptions(), "read.")])
    first = [key for key in stated if not key.startswith("sources.")]
    for row, key in enumerate(dict.fromkeys([*first, *fields, *stated]), HEADER_ROW + 1):
        value = cell_value(stated[key]) if key in stated else None
        default = note = None
        if key in fields:
            info, resolved = fields[key]
            note = info.description
            if key not in stated and resolved is not None:
                default = cell_value(resolved)
            sheet.offer(_choices(info.annotation), 1, row)
        elif key.startswith("sources."):
            note = "Where the table's values come from; reports quote it, so keep it true"
        sheet.write_row(row, [key, value, default, note], "wrapped")


def _write_table(book: Book, table: Table, given: Input | None) -> None:
    sheet = book.add_sheet(table.name)
    unused = "" if given else ". Not used while it has no rows"
    sheet.start(table.doc + unused, table.columns)
    for position, column in enumerate(table.columns):
        sheet.offer(_FLAGS if column.kind == "flag" else column.choices, position)
    if given:
        chunks = read_chunks(given, table, Findings())
        sheet.write_table(rows.select(list(table.by_name)) for rows in chunks)


def write_study_workbook(study: Study, path: Path) -> None:
    scenario, method = study.scenarios[0], study.method
    content = {"method": method.name, **study.file.content, "format_version": FORMAT_VERSION}
    content.pop("inputs", None)
    content["sources"] = dict(scenario.sources) or None
    with writing_book(path) as book:
        _write_settings(
            book,
            study,
            {key: v for key, v in content.items() if v is not None or key in method.groups},
        )
        for table in sorted(method.inputs, key=lambda table: table.name not in scenario.inputs):
            if table.name in scenario.inputs or may_be_left_out(table, method):
                _write_table(book, table, scenario.inputs.get(table.name))

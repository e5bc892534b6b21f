"""`specneed export`: a run's results, intermediate tables and inputs as one workbook."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from specneed.flows.exchange.answer_sheet import ANSWER, write_answer
from specneed.pipeline.files.workbooks import writing
from specneed.pipeline.files.workbooks.tables import exported_sheet
from specneed.pipeline.files.workbooks.writing import HEADER_ROW, Book, writing_book
from specneed.pipeline.files.yaml_files import read_yaml
from specneed.pipeline.runs.inputs import STUDY_FILE, accounts_in
from specneed.pipeline.runs.stored import Run, record_of, table_entry, table_files, table_parts
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import FORMAT_VERSION, ROW, Column
from specneed.pipeline.study.settings_sheet import STUDY, cell_value, setting_rows

_ABOUT = "about"


def _sheet_names(run: Run) -> dict[str, str]:
    """A sheet's name for each table, the result first."""
    outputs = sorted(run.tables, key=lambda name: name != "result")
    taken, names = {ANSWER, _ABOUT, STUDY, "history"}, {}  # Excel reserves the last
    for table in [*outputs, *(f"inputs/{name}" for name in record_of(run)["inputs"])]:
        stem = exported_sheet(table)
        name = stem if stem.casefold() not in taken else f"{stem[:24]}_{len(taken)}"
        taken.add(name.casefold())
        names[table] = name
    return names


def _too_long(run: Run, table: str) -> str:
    """No part of such a table is written, since a sum over it would be wrong."""
    entry = table_entry(run, table)
    if entry["rows"] <= writing.MOST_ROWS:
        return ""
    return (
        f"the table {table} is left out: it has {entry['rows']:,} rows, and a sheet holds"
        f" {writing.MOST_ROWS:,}. It is in {entry['path']} of the run's folder, and"
        f" `specneed show {run.id} {table} --csv` prints it"
    )


def _facts(run: Run, sheets: dict[str, str]) -> Iterator[tuple[str, Any]]:
    record = record_of(run)
    yield "run", run.id
    for key in ("title", "kind", "method", "study", "created"):
        yield key, record.get(key)
    yield "overrides", " ".join(record.get("overrides", []))
    yield "specneed", record.get("versions", {}).get("specneed")
    yield "format_version", FORMAT_VERSION
    yield from (("recipe", text) for text in accounts_in(record))
    yield from (("finding", text) for text in record.get("findings", []))
    yield from (("warning", text) for text in run.warnings)
    for each in record.get("scenarios", []):
        yield "failed scenario", each["failure"] and f"{each['name']}: {each['failure']}"
    for table, sheet in sheets.items():
        entry = table_entry(run, table)
        text = f"{entry['description']}; {entry['rows']:,} row{'s' * (entry['rows'] != 1)}"
        if "default" in entry:
            text += (
                f". {'Default table. ' * entry['default']}Source: {entry['source'] or 'not stated'}"
            )
        yield f"sheet {sheet}", _too_long(run, table) or text


def _write_pairs(book: Book, name: str, title: str, pairs: list[tuple[str, Any]]) -> None:
    sheet = book.add_sheet(name)
    sheet.start(title, [Column("key"), Column("value")], [40, 100])
    if len(pairs) > writing.MOST_ROWS:
        pairs = [("", f"Too long for a sheet; see {STUDY_FILE} in the run's folder")]
    for row, pair in enumerate(pairs, HEADER_ROW + 1):
        sheet.write_wrapped(row, pair)


def _column(field: Any) -> Column:
    stated = {key.decode(): text.decode() for key, text in (field.metadata or {}).items()}
    kind: Any = "time" if pa.types.is_timestamp(field.type) else "number"
    return Column(field.name, kind, stated.get("unit", ""), stated.get("description", ""))


def _write_table(book: Book, run: Run, table: str, name: str) -> None:
    entry, sheet = table_entry(run, table), book.add_sheet(name)
    if too_long := _too_long(run, table):
        sheet.write_row(0, [too_long[0].upper() + too_long[1:]], "title")
        return
    try:
        fields = list(pq.read_schema(table_files(run, table)[0]))
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"the stored table {table} of run {run.id} is damaged: {error}") from None
    if "default" in entry:  # an input's last columns are the reader's own
        fields = [field for field in fields if field.metadata and field.name != ROW]
    sheet.start(entry["description"], list(map(_column, fields)))
    sheet.write_table(part.select([f.name for f in fields]) for part in table_parts(run, table))


def export_run(run: Run, path: Path, force: bool = False) -> list[str]:
    """Gives a warning for each table that is too long for a sheet."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: give a file name that ends in .xlsx")
    if path.is_dir() or (path.exists() and not force):
        raise InputError(f"{path} exists; name a new file, or replace it with --force")
    sheets = _sheet_names(run)
    with writing_book(path) as book:
        write_answer(book, run)
        facts = [(key, value) for key, value in _facts(run, sheets) if value]
        _write_pairs(book, _ABOUT, f"specneed run {run.id}", facts)
        if (run.folder / STUDY_FILE).is_file():
            content = read_yaml(run.folder / STUDY_FILE, str(run.folder / STUDY_FILE))
            rows = [(key, cell_value(value)) for key, value in setting_rows(content)]
            _write_pairs(book, STUDY, "Every setting, and the edits that apply to the inputs", rows)
        for table, name in sheets.items():
            _write_table(book, run, table, name)
    return list(filter(None, (_too_long(run, table) for table in sheets)))

"""A study file's content as the rows of a sheet, and back."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from specneed.pipeline.files.parsing.headers import COMMENT, folded
from specneed.pipeline.files.parsing.numbers import Marking, read_number
from specneed.pipeline.files.parsing.recipes import RECIPE_KEYS, SUBKEYS
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.workbooks.cells import Cell
from specneed.pipeline.files.workbooks.sheets import sheet_rows
from specneed.pipeline.files.yaml_files import (
    MOST_DEPTH,
    parse_yaml,
    plain_value,
    refuse_interpolation,
)
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.study.edits import ACTIONS
from specneed.pipeline.study.layers import flattened

SETTINGS = "settings"
STUDY = "study"  # the same in an exported run
_NUMBER_LIKE = re.compile(r"[-+]?[\d.,\s]+%?")


def cell_value(value: Any) -> str | float | bool:
    """What the sheet holds for a value. Text that would read as something else gets quotes."""
    if isinstance(value, int | float):
        return value
    if isinstance(value, str):
        special = value[:1] in "[{\"'" or _NUMBER_LIKE.fullmatch(value) or value != value.strip()
        if not special and isinstance(plain_value(value), str):
            return value
    return json.dumps(value, ensure_ascii=False)


def setting_rows(content: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values."""
    for key, value in content.items():
        if key == "uncertainty" and isinstance(value, dict):
            yield from ((f"{key}.{name}", each) for name, each in value.items())
        elif key == "scenarios" and any("." in name for name in value or ()):
            yield key, value
        else:
            yield from flattened({key: value})


def _value(key: str, cell: Cell) -> Any:
    text = cell.text.strip()
    if cell.fault:
        raise ValueError(cell.fault)
    refuse_interpolation(text)
    parts = key.split(".")
    if key == "title" or "sources" in parts[:-1]:
        return json.loads(text) if re.fullmatch(r'"[^"\\]*"', text) else text
    if text[0] in "[{\"'":
        return parse_yaml(f"value: {text}", "")["value"]
    if not _NUMBER_LIKE.fullmatch(text) or re.fullmatch(r"0\d+", text):
        return plain_value(text)
    is_factor = ACTIONS[1] in parts
    unit = "%" if key.endswith("_pct") and not is_factor else ""
    number = read_number(text, Marking("point" if cell.exact else None), unit)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _path(key: str) -> list[str]:
    """Only these sections need nesting; the study's reader splits the other keys itself."""
    head = key.partition(".")[0]
    if head == "scenarios" and key.count(".") > 1:
        _, name, rest = key.split(".", 2)
        return [head, name, *_path(rest)]
    if head == "inputs" and key.count(".") > 2 and key.split(".")[2] in RECIPE_KEYS:
        *sections, rest = key.split(".", 3)  # a header or a label may have dots
        header, dot, last = rest.rpartition(".")
        if sections[2] == "labels":
            return [*sections, *rest.split(".", 1)]
        return [*sections, *([header, last] if dot and last in SUBKEYS else [rest])]
    return key.split(".", {"scenarios": 1, "uncertainty": 1, "inputs": 2}.get(head, 0))


def _put(content: dict[str, Any], key: str, value: Any) -> None:
    *parents, last = _path(key)
    for parent in parents:
        content = content.setdefault(parent, {})
        if not isinstance(content, dict):
            break
    if not isinstance(content, dict) or last in content:
        raise ValueError(f"{key} is given twice; remove one")
    content[last] = value


def read_settings(book: Source, sheet: str) -> dict[str, Any]:
    """A row whose value is empty gives nothing."""
    name = book.name
    content: dict[str, Any] = {}
    problems = []
    columns: list[int] = []
    for number, row in enumerate(sheet_rows(book, sheet), 1):
        if not columns:
            headers = [folded(cell.text) for cell in row]
            headers = ["setting" if each == "key" and sheet == STUDY else each for each in headers]
            if {"setting", "value"} <= set(headers):
                columns = [headers.index("setting"), headers.index("value")]
            continue
        key, cell = row[columns[0]].text.strip(), row[columns[1]]
        if not (cell.text.strip() or (key and cell.fault)) or key.startswith(COMMENT):
            continue
        try:
            if not key:
                raise ValueError("the setting's name is missing; add it, or clear the value")
            if key.count(".") >= MOST_DEPTH:
                raise ValueError(f"nested beyond the limit of {MOST_DEPTH} levels")
            _put(content, key, _value(key, cell))
        except ValueError as error:
            cause = error.problems[0].cause if isinstance(error, InputError) else str(error)
            cause = cause.replace("set read.decimal to point or comma", "store it as a number")
            problems.append(
                Problem(cause, name, sheet, row=number, column="value", value=cell.text)
            )
    if not columns:
        problems.append(Problem("needs a header row with `setting` and `value`", name, sheet))
    if problems:
        raise InputError(problems)
    return content

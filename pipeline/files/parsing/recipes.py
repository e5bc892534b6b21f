"""What a study says about a file that is laid out as its publisher gives it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.validation import LARGEST_NUMBER

_ROW_KEYS = ("header_row", "first_row", "last_row")
RECIPE_KEYS = ("where", "columns", "years_across", "constants", "labels", *_ROW_KEYS)
ALL_ELSE = "*"  # under `labels`
_TESTS = {  # with the words for a cell that fails each
    "is": "is not",
    "not": "is",
    "starts_with": "does not start with",
    "ends_with": "does not end with",
    "matches": "does not match",
    "from": "is below",
    "to": "is above",
}
_FORMULAS = ("column", "sum", "spans")
SUBKEYS = (*_TESTS, *_FORMULAS, "times")


class Condition(NamedTuple):
    """One test of `where`. Any of its values will do."""

    column: str
    test: str
    values: tuple[Any, ...]

    @property
    def failing(self) -> str:
        values = " or ".join(as_cell(value) or "empty" for value in self.values)
        return f"where {self.column} {_TESTS[self.test]} {values}"


class Formula(NamedTuple):
    """The file's columns behind one of the table's. Those of `spans` are start, end, start, ..."""

    kind: str
    columns: tuple[str, ...]
    times: float = 1


@dataclass(frozen=True)
class Recipe:
    """Two are equal if they were written alike."""

    text: str = "{}"
    where: tuple[Condition, ...] = field(default=(), compare=False)
    columns: Mapping[str, Formula | None] = field(default_factory=dict, compare=False)
    years_across: str = field(default="", compare=False)
    constants: Mapping[str, str] = field(default_factory=dict, compare=False)
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    header_row: int = field(default=0, compare=False)
    first_row: int = field(default=0, compare=False)
    last_row: int = field(default=0, compare=False)

    def __bool__(self) -> bool:
        return self.text != "{}"

    @property
    def stated(self) -> dict[str, Any]:
        return dict(json.loads(self.text))

    @property
    def references(self) -> list[str]:
        """The headers and letters that it names."""
        read = (name for each in self.columns.values() if each for name in each.columns)
        return list(dict.fromkeys([*read, *(each.column for each in self.where)]))

    def covers(self, row_numbers: Any) -> Any:
        """Whether each is between `first_row` and `last_row`."""
        return (row_numbers >= self.first_row) & (row_numbers <= (self.last_row or row_numbers))


def as_cell(value: Any) -> str:
    """A study's value as a file would hold it."""
    if isinstance(value, bool | float):
        return str(value).lower().removesuffix(".0")
    return "" if value is None else str(value).strip()


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _scalars(key: str, values: list[Any]) -> tuple[Any, ...]:
    if not values or any(isinstance(each, list | dict) for each in values):
        raise InputError(f"{key}: give a value, or a list of values")
    return tuple(values)


def _mapping(key: str, value: Any, example: str) -> dict[str, Any]:
    if not isinstance(value, dict | None):
        raise InputError(f"{key}: write it like {example}")
    return {str(name): each for name, each in (value or {}).items()}


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < LARGEST_NUMBER


def _condition(column: str, test: str, value: Any) -> Condition:
    key = f"where.{column}"
    if test not in _TESTS:
        raise InputError(f"{key}: unknown test {test!r}; {suggest(test, _TESTS)}")
    if test in ("from", "to") and not _is_number(value):
        raise InputError(f"{key}.{test}: give a number")
    values = _scalars(key, _listed(value))
    for pattern in values if test == "matches" else ():
        try:
            pc.match_substring_regex(pa.array([""]), as_cell(pattern))
        except pa.ArrowInvalid as error:
            raise InputError(f"{key}.matches: {error}; `.*` stands for any text") from None
    return Condition(column, test, values)


def _formula(key: str, stated: Any) -> Formula | None:
    if stated is None:
        return None
    parts = dict(stated) if isinstance(stated, dict) else {"column": stated}
    times = parts.pop("times", 1)
    if len(parts) != 1 or not parts.keys() <= set(_FORMULAS) or not _is_number(times):
        raise InputError(
            f"{key}: give a header or a letter, or one of {{column: A, times: 2}},"
            " {sum: [A, B]} and {spans: [[START, END]]}"
        )
    [(kind, named)] = parts.items()
    names = [named] if kind == "column" else _listed(named)
    if kind == "spans":
        pairs = names if names and isinstance(names[0], list) else [names]
        if any(len(_listed(pair)) != 2 for pair in pairs):
            raise InputError(f"{key}.spans: give pairs of columns, as [[START, END]]")
        names = [name for pair in pairs for name in pair]
    if not names or any(isinstance(name, list | dict | None) for name in names):
        raise InputError(f"{key}: name one column; to add several, write {{sum: [A, B]}}")
    return Formula(kind, tuple(map(as_cell, names)), times)


def _cells(key: str, stated: Any, example: str) -> dict[str, str]:
    pairs = _mapping(key, stated, example).items()
    return {name.strip(): as_cell(*_scalars(f"{key}.{name}", [value])) for name, value in pairs}


def parse_recipe(stated: Mapping[str, Any]) -> Recipe:
    """Of keys among `RECIPE_KEYS`. Raises InputError, whose text starts with the key."""
    stated = {key: value for key, value in stated.items() if value not in (None, {})}
    where = [
        _condition(column, test, value)
        for column, tests in _mapping("where", stated.get("where"), "{HEADER: VALUE}").items()
        for test, value in (tests if isinstance(tests, dict) and tests else {"is": tests}).items()
    ]
    columns = _mapping("columns", stated.get("columns"), "{year: HEADER}")
    labels = _mapping("labels", stated.get("labels"), "{COLUMN: {THEIRS: OURS}}")
    if not isinstance(across := stated.get("years_across", ""), str):
        raise InputError("years_across: name the column that the values under the years go to")
    rows = {key: stated[key] for key in _ROW_KEYS if key in stated}
    for key, number in rows.items():
        if type(number) is not int or not 0 < number < 2**40:
            raise InputError(f"{key}: give a row's number, counted from 1")
    return Recipe(
        json.dumps(stated, ensure_ascii=False),
        tuple(where),
        {key: _formula(f"columns.{key}", each) for key, each in columns.items()},
        across,
        _cells("constants", stated.get("constants"), "{COLUMN: VALUE}"),
        {key: _cells(f"labels.{key}", each, "{THEIRS: OURS}") for key, each in labels.items()},
        **rows,
    )

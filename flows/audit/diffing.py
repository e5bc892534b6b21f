"""`specneed diff`: which inputs differ between two runs, and what that did to the result."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from specneed.flows.audit.explaining import pick_scenario
from specneed.flows.audit.releases import corrections_since, described, same_release, step_codes
from specneed.flows.methods.registry import find_method, headline_of
from specneed.flows.presenting.formatting import amount
from specneed.flows.presenting.headline import figures_of
from specneed.flows.presenting.view import View
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.comparison import Differences, compare
from specneed.pipeline.runs.stored import Run, examining, read_table, record_of, table_entry
from specneed.pipeline.runs.writer import drafting_run
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.frames import to_array, with_plain_text
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.tables import ROW, Column, Table, label
from specneed.pipeline.schema.titles import Titles
from specneed.pipeline.study.edits import apply_edit, parse_edit
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.scenarios import as_text

_MOST_EXAMPLES = 1_000
_COUNTS = tuple(Column(name, "integer") for name in ("rows_changed", "rows_only_a", "rows_only_b"))
_INPUT_CHANGES = Table(
    "input_changes",
    f"Settings and input cells that differ, after set and scale; up to {_MOST_EXAMPLES} a column",
    tuple(
        Column(name, "text", nullable=True)
        for name in ("scenario", "table", "where", "column", "a", "b")
    ),
)
_TABLE_CHANGES = Table(
    "table_changes",
    "How many rows of each table differ, in the order of the steps",
    (Column("step", "text"), label("table", "An input or output table"), *_COUNTS),
)


def _pairs(a: Run, b: Run, asked: tuple[str | None, str | None]) -> list[tuple[View, View]]:
    """Two sweeps are compared scenario by scenario, unless one scenario is asked for."""
    names = [
        [each["name"] for each in record_of(run)["scenarios"] if not each["failure"]]
        for run in (a, b)
    ]
    if asked == (None, None) and set(names[0]) == set(names[1]):
        return [(View(a, name), View(b, name)) for name in names[0]]
    return [(View(a, pick_scenario(a, asked[0])), View(b, pick_scenario(b, asked[1])))]


def _recipe(view: View, table: str) -> tuple[str | None, list[tuple[str, Any]]]:
    """The stored file of a scenario's input, and the edits of it."""
    edits = [item for edit in view.settings["edits"] for item in edit.items()]
    return view.settings["inputs"].get(table), [e for e in edits if e[0].split(".")[1] == table]


def _effective_input(view: View, table: Table) -> Any:
    path, edits = _recipe(view, table.name)
    if path is None:
        return table.schema.empty_table()
    (stem,) = (
        name for name, entry in record_of(view.run)["inputs"].items() if entry["path"] == path
    )
    rows = read_table(view.run, f"inputs/{stem}")
    for column in table.columns:
        if column.name not in rows.column_names:  # an older run lacks today's optional columns
            cells = to_array(pd.Series([column.default] * rows.num_rows, dtype=object), column)
            rows = rows.append_column(column.arrow_field, cells)
    rows = rows.select(list(table.by_name))
    for key, value in edits:
        rows, _ = apply_edit(rows, table, parse_edit(key, value, {table.name: table}))
    return rows


def _settings(view: View, method: Method) -> dict[str, Any]:
    """Those that an older run lacks had their defaults, in effect."""
    stored = {
        key: view.settings[key] for key in method.settings.model_fields if key in view.settings
    }
    with suppress(ValueError):  # today's release may refuse them
        stored = method.settings.model_validate(stored).model_dump(mode="json")
    return dict(flattened(stored))


def _counts(found: Differences) -> list[int]:
    return [found.changed_rows, len(found.only_a), len(found.only_b)]


def _input_changes(pairs: list[tuple[View, View]]) -> tuple[list[list[Any]], list[list[Any]]]:
    """Rows for `input_changes` and for `table_changes`. What scenarios share is listed once."""
    inputs = [name for view in pairs[0] for name in record_of(view.run)["inputs"]]
    method = find_method(pairs[0][0].run.method).for_keys(inputs)
    cells, tables, seen = [], [], set()
    for a, b in pairs:
        scenario = a.scenario if len(pairs) > 1 else None
        old, new = (_settings(view, method) for view in (a, b))
        for key in {**old, **new}:
            values = (as_text(old.get(key)), as_text(new.get(key)))
            if old.get(key) != new.get(key) and (key, values) not in seen:
                seen.add((key, values))
                cells.append([scenario, "settings", None, key, *values])
        for table in method.inputs:
            recipes = (repr(_recipe(a, table.name)), repr(_recipe(b, table.name)))
            if (table.name, recipes) in seen:
                continue
            seen.add((table.name, recipes))
            if found := compare(
                _effective_input(a, table), _effective_input(b, table), table.keys, [ROW]
            ):
                cells += [[scenario, table.name, *each] for each in found.examples(_MOST_EXAMPLES)]
                tables.append(["input", table.name, *_counts(found)])
    return cells, tables


def _output(views: list[View], name: str) -> Any:
    """A table of the scenarios that are compared; of one, without the columns that name it."""
    run = views[0].run
    if len(views) > 1:
        return read_table(run, name)
    rows = read_table(run, name, {"scenario": views[0].scenario})
    naming = (
        {"scenario", *record_of(run)["scenarios"][0]["swept"]} if record_of(run)["is_sweep"] else ()
    )
    return rows.drop_columns([column for column in rows.column_names if column in naming])


def _output_changes(a: list[View], b: list[View]) -> Iterator[list[Any]]:
    entries = [record_of(views[0].run)["tables"] for views in (a, b)]
    order = [step["name"] for views in (a, b) for step in views[0].run.steps]
    made = {name: e for name, e in {**entries[0], **entries[1]}.items() if "step" in e}
    for name, entry in sorted(made.items(), key=lambda item: order.index(item[1]["step"])):
        old, new = (
            _output(v, name) if name in e else None for v, e in zip((a, b), entries, strict=True)
        )
        if old is None or new is None:
            if not same_release(a[0].run, b[0].run):
                continue  # a later release adds tables
            counts = [0, *(0 if rows is None else rows.num_rows for rows in (old, new))]
        else:
            counts = _counts(compare(old, new, entry["keys"]))
        if any(counts):
            yield [entry["step"], name, *counts]


def _result_change(
    a: list[View], b: list[View], name: str, value: str
) -> tuple[Table, pd.DataFrame]:
    entry = table_entry(a[0].run, name)
    old, new = (with_plain_text(_output(views, name)).to_pandas() for views in (a, b))
    keys = [key for key in entry["keys"] if key in old and key in new]
    figures = [
        frame[[*keys, value]].assign(order=range(len(frame)), everything=0) for frame in (old, new)
    ]
    both = figures[0].merge(figures[1], "outer", [*keys, "everything"], suffixes=("_a", "_b"))
    both = both.sort_values(["order_a", "order_b"])
    unit = entry["units"][value]
    change = f"change_{unit.lower()}" if unit.isalpha() else "change"
    both[change] = both[f"{value}_b"] - both[f"{value}_a"]
    kinds = {"i": "integer", "f": "number", "b": "flag"}
    columns = [Column(key, kinds.get(both[key].dtype.kind, "text"), key=True) for key in keys]  # type: ignore[arg-type]
    titles = {f"{value}_a": "In a", f"{value}_b": "In b", change: "Change"}
    columns += [
        Column(each, unit=unit, title=title, nullable=True) for each, title in titles.items()
    ]
    return Table("result", "The results of runs a and b, and b less a", tuple(columns)), both


def _answer(pairs: list[tuple[View, View]]) -> str:
    """Of the pair of scenarios whose answers differ most."""
    runs = [view.run for view in pairs[0]]
    sides = [figures_of(run, headline_of(run)) for run in runs]
    first, titles = sides[0], Titles(find_method(runs[0].method))
    answers: list[tuple[Any, ...]] = [
        (
            pair[0].scenario,
            *(each.answer(view.scenario) for each, view in zip(sides, pair, strict=True)),
        )
        for pair in pairs
    ]
    found = [(name, a, b) for name, a, b in answers if a and b and first.column == sides[1].column]
    if not found:
        return "The runs have no answer in common."
    name, before, after = max(
        found, key=lambda each: abs(each[2][first.column] - each[1][first.column])
    )
    rows = before, after
    a, b = (row[first.column] for row in rows)
    places = dict.fromkeys(titles.place(row, *first.headline.where, *first.keys) for row in rows)
    subject = titles.column(first.column, first.headline.table)
    subject += f" ({'; then '.join(places)})" * any(places)
    if math.isclose(a, b, rel_tol=1e-9):
        text = f"is {amount(a, first.unit)} in both runs"
        return (
            f"{subject} {text}."
            if len(pairs) == 1
            else "Each scenario has the same answer in both runs."
        )
    old, new = amount(a, first.unit, against=b), amount(b, first.unit, against=a)
    text = f"{'rises' if b > a else 'falls'} from {old} to {new}"
    return f"{subject} {text}" + f" in {name}, which changes most" * (len(pairs) > 1) + "."


def _findings(a: Run, b: Run, cells: list[list[Any]], outputs: list[list[Any]]) -> list[str]:
    inputs = ", ".join(dict.fromkeys(row[3] if row[1] == "settings" else row[1] for row in cells))
    findings = [f"Inputs that differ: {inputs}." if inputs else "The inputs are the same."]
    if outputs:
        findings.append(
            f"The results first part in the step {outputs[0][0]} (table {outputs[0][1]})."
        )
    else:
        findings.append("Every table of every step is the same.")
    codes = step_codes(b)
    if revised := [name for name, code in step_codes(a).items() if codes.get(name, code) != code]:
        findings.append(f"The runs had different versions of the code of {', '.join(revised)}.")
    for side, old, new in (("a", a, b), ("b", b, a)):
        later = set(record_of(new).get("corrections", ()))
        for correction in corrections_since(old):
            if correction.name in later and {row[1] for row in outputs} & set(correction.tables):
                findings.append(f"Only {side} was made before {described(correction)}")
    return findings


def diff_runs(
    workspace: Workspace,
    a: Run,
    b: Run,
    scenario_a: str | None = None,
    scenario_b: str | None = None,
) -> Run:
    if a.method != b.method or {record_of(run)["kind"] for run in (a, b)} != {"run"}:
        raise InputError("name two runs of studies with the same method")
    pairs = _pairs(a, b, (scenario_a, scenario_b))
    views_a, views_b = ([pair[side] for pair in pairs] for side in (0, 1))
    with examining(a, b):
        cells, tables = _input_changes(pairs)
        outputs = list(_output_changes(views_a, views_b))
        headline = headline_of(a)
        change = _result_change(views_a, views_b, headline.table, headline.value)
        parts = headline.parts and _result_change(views_a, views_b, headline.parts, headline.value)
        findings = [_answer(pairs), *_findings(a, b, cells, outputs)]
    with drafting_run(workspace, "diff", a.method) as draft:
        draft.add_frame(*change)
        if parts:
            draft.add_frame(replace(parts[0], name="parts"), parts[1])
        for table, rows in ((_INPUT_CHANGES, cells), (_TABLE_CHANGES, tables + outputs)):
            draft.add_frame(table, pd.DataFrame(rows, columns=list(table.by_name)))
        names = [
            view.run.id
            + f" ({view.scenario})" * (record_of(view.run)["is_sweep"] and len(pairs) == 1)
            for view in pairs[0]
        ]
        draft.record.update(
            study=f"{a.id} {b.id}",
            title=f"a: {names[0]}, b: {names[1]}",
            findings=findings,
        )
    return draft.run

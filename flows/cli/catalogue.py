"""The commands that say what there is: examples and describe."""

import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import USUAL_WIDTH, write, write_json
from specneed.flows.presenting.formatting import cell, terminal_width, text_table
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.titles import Titles, setting_defaults, with_unit

if TYPE_CHECKING:
    from specneed.pipeline.schema.tables import Column, Table

Entry = dict[str, Any]


@click.command()
@options.as_json
def examples(as_json: bool) -> None:
    """List the shipped examples."""
    from specneed.flows.studies import opening

    found = [
        (name, opening.open_study(folder).content) for name, folder in opening.examples().items()
    ]
    rows = [
        {"example": name, "method": study["method"], "title": study.get("title", "")}
        for name, study in found
    ]
    if as_json:
        write_json({"examples": rows})
        return
    write(text_table(["Example", "Shows"], [[row["example"], row["title"]] for row in rows]))
    write("\n`specneed run EXAMPLE --direct` runs one; `specneed init EXAMPLE DIR` copies it.")


def _groups(titles: Titles) -> tuple[list[Entry], dict[str, Any]]:
    """Also gives the values that the default options set."""
    from specneed.pipeline.files.yaml_files import read_yaml
    from specneed.pipeline.study.compose import package_folder
    from specneed.pipeline.study.layers import flattened

    groups, preset = [], dict[str, Any]()
    for key, default in titles.method.groups.items():
        paths = sorted((package_folder("conf") / titles.method.name / key).glob("*.yaml"))
        groups.append({"key": key, "default": default, "options": [path.stem for path in paths]})
        for path in (path for path in paths if path.stem == default):
            preset |= flattened(read_yaml(path, path.name))
    return [group for group in groups if group["options"]], preset


def _choices(annotation: Any) -> list[Any]:
    inner = get_args(annotation)
    return (
        list(inner)
        if get_origin(annotation) is Literal
        else [c for a in inner for c in _choices(a)]
    )


def _settings(titles: Titles, preset: dict[str, Any]) -> Iterator[Entry]:
    defaults = setting_defaults(titles.method.settings) | preset
    groups = {key.rpartition(".")[0] for key in titles.settings}
    for key, field in titles.settings.items():
        if key not in groups:
            yield {
                "key": key,
                "title": titles.key(key),
                "unit": titles.unit(key),
                "default": defaults.get(key),
                "required": key not in defaults,
                "choices": _choices(field.annotation),
                "description": field.description or "",
            }


def _column(titles: Titles, table: str, column: "Column") -> Entry:
    return {
        "key": column.name,
        "title": titles.column(column.name, table),
        "unit": column.unit,
        "default": column.default,
        "is_key": column.key,
        "optional": column.optional,
        "choices": list(column.choices),
        "description": column.doc,
    }


def _table(titles: Titles, name: str, table: "Table") -> Entry:
    columns = [_column(titles, name, column) for column in table.columns]
    return {"table": name, "description": table.doc, "columns": columns}


def _write_entries(entries: Sequence[Entry]) -> None:
    """Each as `key = default`, with its meaning below."""
    width = terminal_width(sys.stdout) or USUAL_WIDTH
    for entry in entries:
        default = entry["default"]
        marks = [word for word in ("required", "optional") if entry.get(word)]
        marks += ["key"] * entry.get("is_key", False)
        value = "" if default is None and "required" not in entry else f" = {_as_typed(default)}"
        value = "" if entry.get("required") else value
        write(f"  {entry['key']}{value}" + f" ({', '.join(marks)})" * bool(marks), width)
        meaning = [with_unit(entry["title"], entry["unit"])]
        meaning += [entry["description"].rstrip(".")] * (entry["description"] not in meaning[0])
        meaning += [f"One of {', '.join(map(cell, entry['choices']))}"] * bool(entry["choices"])
        write(f"      {'. '.join(meaning)}.", width)


def _as_typed(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    return "null" if value is None else f"{value:.15g}" if isinstance(value, float) else cell(value)


def _write_description(content: Entry, whole: bool) -> None:
    width = terminal_width(sys.stdout) or USUAL_WIDTH
    write(content["title"], width)
    if content["groups"]:
        write("\nConfig groups: GROUP=OPTION")
    for group in content["groups"]:
        write(f"  {group['key']} = {_as_typed(group['default'])}")
        write(f"      One of {', '.join(group['options'])}.", width)
    if content["settings"]:
        write("\nSettings, with their defaults: KEY=VALUE")
        _write_entries(content["settings"])
    headings = {
        "inputs": "Input tables: set.TABLE[.LABEL...].COLUMN=VALUE, or the same with scale",
        "outputs": "Output tables: specneed show RUN TABLE",
    }
    for kind, heading in headings.items():
        if content[kind]:
            write(f"\n{heading}")
        for table in content[kind]:
            write(f"  {table['table']}: {table['description']}", width)
            if whole:
                _write_entries([{**c, "key": f"  {c['key']}"} for c in table["columns"]])
                continue
            names = [
                c["key"]
                + f" [{c['unit']}]" * bool(c["unit"])
                + f"={_as_typed(c['default'])}" * (c["default"] is not None)
                for c in table["columns"]
            ]
            write(f"      {', '.join(names)}", width)
    if not whole:
        write(f"\n`specneed describe {content['method']} TABLE` explains each column.", width)


@click.command()
@click.argument("name", metavar="METHOD")
@click.argument("part", metavar="[TABLE|SETTING]", required=False)
@options.as_json
def describe(name: str, part: str | None, as_json: bool) -> None:
    """List a method's settings, tables and columns.

    It gives their units and defaults. METHOD may also be an example. Name a table for the meaning
    of its columns, or the start of a key for only those settings.
    """
    from specneed.flows.methods.registry import METHODS, find_method
    from specneed.flows.studies import opening

    if name not in METHODS and name in opening.examples():
        name = opening.open_study(opening.examples()[name]).content["method"]
    titles = Titles(find_method(name).for_keys([part or ""]))
    groups, preset = _groups(titles)
    content: Entry = {
        "groups": groups,
        "settings": list(_settings(titles, preset)),
        "inputs": [_table(titles, table.name, table) for table in titles.method.inputs],
        "outputs": [_table(titles, key, each) for key, each in titles.outputs.items() if each.kept],
    }
    if part:
        known = [each.get("table") or each["key"] for kind in content.values() for each in kind]
        content = {
            kind: [
                e for e in entries if e.get("table") == part or e.get("key", "").startswith(part)
            ]
            for kind, entries in content.items()
        }
        if not any(content.values()):
            raise InputError(f"{name} has no table or setting {part!r}; {suggest(part, known)}")
    content = {"method": name, "title": titles.method.title, **content}
    if as_json:
        write_json(content)
        return
    _write_description(content, bool(part))
    if not part and (block := titles.method.block):
        write(f"`specneed describe {name} {block.name}` lists the settings of its {block.name}.")


COMMANDS = (examples, describe)

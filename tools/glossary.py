"""Writes docs/glossary.md from the methods' tables. Run it after changing a column."""

from collections.abc import Iterator
from pathlib import Path

from specneed.flows.methods.registry import METHODS, find_method
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.tables import SCOPE
from specneed.pipeline.schema.titles import Titles

PAGE = Path(__file__).parents[1] / "docs" / "glossary.md"
_OPENING = """# Glossary

Every column of each method's inputs and stored tables, with the Recommendation's symbol where it
has one. `region` and `year` are left out. `specneed describe METHOD` lists the same by table, with
the settings. `python tools/glossary.py` writes this page from the tables' declarations.
"""


def _row(*cells: str) -> str:
    return "| " + " | ".join(each.replace("|", r"\|") for each in cells) + " |"


def _section(method: Method) -> Iterator[str]:
    titles, found = Titles(method), dict[tuple[str, str, str, str], dict[str, None]]()
    outputs = [(name, table) for name, table in titles.outputs.items() if table.kept]
    for name, table in [*method.input_by_name.items(), *outputs]:
        if name.partition("_")[0] in METHODS:
            continue  # another method's table, which has its own section
        for column in table.columns:
            if column.name not in {each.name for each in SCOPE}:
                title = column.title or titles.column(column.name, name)
                parts = [title] * (title.lower() not in column.doc.lower()) + [column.doc]
                meaning = ". ".join(filter(None, parts))
                entry = (column.name, column.symbol, column.unit, meaning)
                found.setdefault(entry, {})[name] = None
    yield f"\n## {method.name}\n\n{method.title}.\n"
    yield _row("Symbol", "Column", "Unit", "Meaning", "Tables")
    yield "|---|---|---|---|---|"
    for (name, symbol, unit, meaning), tables in sorted(found.items()):
        yield _row(symbol and f"`{symbol}`", f"`{name}`", unit, meaning, ", ".join(tables))


def glossary() -> str:
    lines = [line for name in METHODS for line in _section(find_method(name))]
    return _OPENING + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_bytes(glossary().encode())

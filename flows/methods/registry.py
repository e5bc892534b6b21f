"""The one place that lists the methods. A method's package is imported only when it is used.

| Module of the package | Holds |
|---|---|
| `flow` | `METHOD` |
| `summary` | `summarise(view) -> Summary`; every run imports it, so it draws nothing |
| `explanation` | `explain(view) -> Explanation` |
| `sections` | `sections(subject) -> list[Section]`; the first chart is the main one |
"""

import importlib
from types import ModuleType

from specneed.flows.presenting.view import View
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method

METHODS = {
    name: f"specneed.flows.methods.{name}"
    for name in ("country", "m1768", "m1390", "sm1046", "m1391", "m2091", "m2101")
}


def part_of(name: str, module: str) -> ModuleType:
    if name not in METHODS:
        what = f"unknown method {name!r}" if name else "the key `method` is missing"
        raise InputError(f"{what}; {suggest(name, METHODS)}")
    return importlib.import_module(f"{METHODS[name]}.{module}")


def find_method(name: str) -> Method:
    method: Method = part_of(name, "flow").METHOD
    return method


def headline_of(run: Run) -> Headline:
    """The answer of a stored run, as today's method declares it."""
    method, record = find_method(run.method), record_of(run)
    if method.pick_headline is None:
        return method.headline
    view = View(run, record["scenarios"][0]["name"])
    settings = {
        key: view.settings[key] for key in method.settings.model_fields.keys() & view.settings
    }
    return method.pick_headline(method.settings.model_validate(settings), record["inputs"])

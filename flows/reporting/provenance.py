"""The sections that end every page: warnings, inputs with their sources, and provenance."""

from collections.abc import Mapping
from typing import Any

from specneed.flows.presenting.blocks import Block, Facts, Section, Sheet, Text
from specneed.flows.presenting.sheets import cut, items
from specneed.flows.presenting.view import View
from specneed.pipeline.runs.stored import Run, record_of
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.scenarios import as_text

_NO_SETTINGS = (
    "format_version",
    "method",
    "title",
    "inputs",
    "sources",
    "edits",
    "scenarios",
    "uncertainty",
)
_MOST_FILES = 3


def warnings(run: Run) -> Section:
    return Section("Warnings", [items(run.warnings) if run.warnings else Text("There are none.")])


def _typed(value: object) -> str:
    """With every digit, unlike a result."""
    return as_text(value).removesuffix(".0" if isinstance(value, float) else "")


def _origin(entry: Mapping[str, Any]) -> str:
    names = [f"{each['name']} {each['sheet']}".strip() for each in entry["originals"]]
    more = len(names) - _MOST_FILES
    files = ", ".join(names[:_MOST_FILES]) + f" and {more:,} more" * (more > 0)
    return "default" if entry["default"] else files


def _sheet(caption: str, headers: list[str], rows: list[list[Any]]) -> list[Sheet]:
    return [cut(Sheet(caption, headers, rows), "the run's study.yaml")] if rows else []


def inputs(view: View) -> Section:
    record, study = record_of(view.run), view.settings
    sources = dict(flattened(study["sources"]))
    tables = [
        [name, entry["rows"], _origin(entry), entry["source"] or "not stated"]
        for name, entry in record["inputs"].items()
    ]
    edits = [
        [key, _typed(value), sources.pop(key, "not stated")]
        for edit in study["edits"]
        for key, value in edit.items()
    ]
    (groups,) = (each["groups"] for each in record["scenarios"] if each["name"] == view.scenario)
    own = {key: study[key] for key in study if key not in _NO_SETTINGS and key not in groups}
    settings = {
        key: value for key, value in [*groups.items(), *flattened(own)] if value is not None
    }
    stated = [[key, text] for key, text in sources.items() if key not in study["inputs"]]
    of = f" of the scenario {view.scenario}" * record["is_sweep"]
    blocks: list[Block] = [
        *_sheet("Tables", ["table", "rows", "from", "source"], tables),
        *_sheet(f"Changes to the tables{of}", ["key", "value", "source"], edits),
        *_sheet(f"Sources of the settings{of}", ["setting", "source"], stated),
    ]
    if settings:
        blocks.append(Facts(f"Settings{of}", {key: _typed(v) for key, v in settings.items()}))
    return Section("Inputs and their sources", blocks)


def provenance(run: Run) -> Section:
    record = record_of(run)
    facts = {
        "run": run.id,
        "made": record["created"],
        "study": record.get("study"),
        "overrides": " ".join(record.get("overrides", [])),
        "request": ", ".join(
            f"{key}={as_text(value)}"
            for key, value in record.get("request", {}).items()
            if value not in (None, [])
        ),
        "SHA-256 of study.yaml": record.get("study_sha256"),
        "Prefect flow run": record.get("flow_run"),
        "versions": ", ".join(f"{name} {each}" for name, each in record["versions"].items()),
    }
    rows = [[name, value] for name, value in facts.items() if value]
    steps = [
        [step["name"], step["equations"], step["cases"], step["computed"], step["code"][:12]]
        for step in run.steps
    ]
    remark = (
        "This page shows what the run's folder holds, and recomputes nothing."
        " `specneed verify RUN` checks that it follows from its inputs."
    )
    blocks: list[Block] = [
        Sheet("", [], rows, rest=remark * ("study_sha256" in record)),
        *_sheet("Steps", ["step", "eq.", "cases", "not from the cache", "code digest"], steps),
    ]
    return Section("Provenance", blocks)

"""The sections that end every page: warnings, inputs with their sources, and provenance."""

from collections.abc import Mapping
from typing import Any

from specneed.flows.presenting.blocks import Block, Section, Sheet, Text
from specneed.flows.presenting.sheets import MOST_ROWS, cut, items, table_sheet, without
from specneed.flows.presenting.view import View
from specneed.flows.presenting.wording import Wording
from specneed.pipeline.runs.inputs import accounts_in
from specneed.pipeline.runs.stored import COMPUTED, Run, record_of
from specneed.pipeline.schema.tables import ROW
from specneed.pipeline.schema.titles import capitalised, setting_defaults, words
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
_MOST_FILES, _MOST_ROWS = 3, 300
_UNSTATED = "not stated"


def warnings(run: Run) -> Section:
    return Section("Warnings", [items(run.warnings) if run.warnings else Text("There are none.")])


def _own_inputs(view: View) -> dict[str, Mapping[str, Any]]:
    """The scenario's input tables, by the names that `show` takes."""
    paths = view.settings["inputs"].values()
    return {name: e for name, e in record_of(view.run)["inputs"].items() if e["path"] in paths}


def _origin(entry: Mapping[str, Any], is_edited: bool) -> str:
    names = [f"{each['name']} {each['sheet']}".strip() for each in entry["originals"]]
    more = len(names) - _MOST_FILES
    files = ", ".join(names[:_MOST_FILES]) + f" and {more:,} more" * (more > 0)
    return ("default" if entry["default"] else files) + ", edited" * is_edited


def _sheet(caption: str, headers: list[str], rows: list[list[Any]]) -> list[Sheet]:
    return [cut(Sheet(caption, headers, rows), "the run's study.yaml", _MOST_ROWS)] if rows else []


def _setting_rows(view: View, wording: Wording, sources: Mapping[str, str]) -> list[list[str]]:
    record, study = record_of(view.run), view.settings
    (groups,) = (each["groups"] for each in record["scenarios"] if each["name"] == view.scenario)
    own = {key: study[key] for key in study if key not in _NO_SETTINGS and key not in groups}
    defaults = setting_defaults(wording.method.settings)

    def source(key: str, value: object) -> str:
        covering = (name for name in sources if f"{key}.".startswith(f"{name}."))
        if nearest := max(covering, key=len, default=""):
            return sources[nearest]
        default = (
            wording.method.groups[key]
            if key in groups.keys() & wording.method.groups
            else defaults.get(key)
        )
        return "default" if value == default else _UNSTATED

    # A group's settings with one known source share a row; there may be hundreds of them.
    alike: dict[tuple[str, str], dict[str, Any]] = {}
    for key, value in [*groups.items(), *flattened(own)]:
        if value not in (None, [], {}):
            text, group = source(key, value), key.rpartition(".")[0]
            alike.setdefault((group if group and text != _UNSTATED else key, text), {})[key] = value
    rows: list[list[str]] = []
    for (group, text), members in alike.items():
        (key, value), *others = members.items()
        if others:
            each = (f"{wording.within_group(k)} {wording.choice(k, v)}" for k, v in members.items())
            rows.append([wording.key(group), group, "; ".join(each), text])
        else:
            rows.append([wording.key(key), key, wording.choice(key, value), text])
    return rows


def _recipes(entries: Mapping[str, Mapping[str, Any]]) -> list[list[str]]:
    return [
        [entry["table"], each["name"], as_text(each["recipe"])]
        for entry in entries.values()
        for each in entry["originals"]
        if each.get("recipe")
    ]


def inputs(view: View, wording: Wording) -> Section:
    sources = dict(flattened(view.settings["sources"]))
    edits = [item for edit in view.settings["edits"] for item in edit.items()]
    edited = {key.split(".")[1] for key, _ in edits}
    own, tables = _own_inputs(view), []
    for entry in own.values():
        name = entry["table"]
        source = sources.pop(name, "") or entry["source"] or _UNSTATED
        origin = _origin(entry, name in edited or source.startswith("edited"))
        tables.append([name, entry["description"], entry["rows"], origin, source])
    changes = [
        [wording.key(key), key, wording.choice(key, value), sources.pop(key, _UNSTATED)]
        for key, value in edits
    ]
    of = f" of the scenario {wording.named(view.scenario)}" * record_of(view.run)["is_sweep"]
    headers = ["Key", "Value", "Source"]
    blocks: list[Block] = [
        *_sheet("Input tables", ["Table", "Holds", "Rows", "From", "Source"], tables),
        *_sheet("How the files were read", ["Table", "File", "Recipe"], _recipes(own)),
        items(list(accounts_in({"inputs": own}))),
        *_sheet(f"Changes to the tables{of}", ["Input", *headers], changes),
        *_sheet(f"Settings{of}", ["Setting", *headers], _setting_rows(view, wording, sources)),
    ]
    return Section("Inputs and their sources", blocks)


def parameter_sheets(view: View) -> list[Sheet]:
    """The short input tables, as they were given."""
    if record_of(view.run)["kind"] not in COMPUTED:
        return []
    edited = {key.split(".")[1] for edit in view.settings["edits"] for key in edit}
    sheets = []
    for name, entry in _own_inputs(view).items():
        if entry["rows"] <= MOST_ROWS:
            sheet = table_sheet(view.run, f"inputs/{name}")
            when = ", before the changes" * (entry["table"] in edited)
            sheets.append(
                without(sheet, ROW)._replace(caption=f"{sheet.caption} ({entry['table']}{when})")
            )
    return sheets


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
    rows = [[capitalised(name), value] for name, value in facts.items() if value]
    steps = [
        [
            capitalised(words(step["name"])),
            step["equations"],
            step["cases"],
            step["computed"],
            step["code"][:12],
        ]
        for step in run.steps
    ]
    remark = (
        "This report shows what the run's folder holds, and recomputes nothing."
        " `specneed verify RUN` checks that it follows from its inputs."
    )
    blocks: list[Block] = [
        Sheet("", [], rows, rest=remark * ("study_sha256" in record)),
        *_sheet("Steps", ["Step", "Eq.", "Cases", "Not from the cache", "Code digest"], steps),
    ]
    return Section("Provenance", blocks)

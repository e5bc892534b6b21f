"""Where a run's record says something that its study does not bear out."""

from collections.abc import Iterator, Mapping
from typing import Any

from specneed.flows.audit.releases import same_release
from specneed.pipeline.runs.stored import Run, inside, record_of
from specneed.pipeline.study.edits import ACTIONS, parse_edit
from specneed.pipeline.study.layers import flattened, merged, nested
from specneed.pipeline.study.overrides import parse_override
from specneed.pipeline.study.scenarios import Scenario, Study, as_text


def _has(study: Study, scenario: Scenario, key: str, value: Any) -> bool:
    """A stored study has no groups or file names left, so only edits and settings can be told."""
    if isinstance(value, dict):
        return all(_has(study, scenario, *item) for item in flattened(value, f"{key}."))
    if key.partition(".")[0] in ACTIONS:
        return parse_edit(key, value, study.method.input_by_name) in scenario.edits
    if key not in dict(flattened(scenario.plain_settings)):
        return True
    claimed = merged(scenario.plain_settings, nested(key, value))
    return study.method.settings.model_validate(claimed) == scenario.settings


def _of_scenarios(record: Mapping[str, Any], study: Study) -> Iterator[str]:
    if [each["name"] for each in record["scenarios"]] != [each.name for each in study.scenarios]:
        yield "its scenarios are not those of the study"
        return
    overrides = [parse_override(argument) for argument in record["overrides"]]
    fixed = {each.key: each.values[0] for each in overrides if not each.swept}
    for stated, scenario in zip(record["scenarios"], study.scenarios, strict=True):
        swept = stated["swept"]
        named = "".join(f" {key}={as_text(value)}" for key, value in swept.items())
        same_keys = swept.keys() == record["scenarios"][0]["swept"].keys()
        if not same_keys or not f" {scenario.name}".endswith(named):
            yield f"the swept values of {scenario.name} are not those in its name"
        refined = stated.get("refined", {}) if study.method.refine else {}
        for key, value in {**fixed, **swept, **refined}.items():
            if not _has(study, scenario, key, value):
                yield f"scenario {scenario.name} was not computed with {key}={as_text(value)}"


def false_claims(run: Run, study: Study, again: Run) -> Iterator[str]:
    """`study` is the run's own, and `again` its recomputation."""
    record, fresh = record_of(run), record_of(again)
    yield from _of_scenarios(record, study)
    used = {
        (name, source.path)
        for scenario in study.scenarios
        for name, given in scenario.inputs.items()
        for source in given.sources
    }
    for name, entry in record["inputs"].items():
        if not used.issuperset((entry["table"], inside(run, file)) for file in entry["files"]):
            yield f"the study does not use the input {name}"
    for name, entry in (*record["tables"].items(), *record["inputs"].items()):
        if not all(entry["path"] in (file, file.rpartition("/")[0]) for file in entry["files"]):
            yield f"the path of {name} is not that of its files"
    failed = [[bool(each["failure"]) for each in r["scenarios"]] for r in (record, fresh)]
    if failed[0] != failed[1]:
        yield "other scenarios fail when recomputed"
    for key in ("method", "is_sweep"):
        if record[key] != fresh[key]:
            yield f"its {key} is not that of the study"
    if same_release(run, again):
        # Another release may declare more of its headline, and add tables and columns.
        if record["headline"] != fresh["headline"]:
            yield "its headline is not that of the study"
        for name, entry in fresh["tables"].items():
            stated = record["tables"].get(name, {}).get("units", {})
            if name != "notes" and entry["units"].keys() - stated.keys():
                yield f"the table {name} is missing, or lacks a column"

"""Keeps a run's inputs, and a study file that runs them again without anything else."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from specneed.pipeline.cache.slices import Sliced
from specneed.pipeline.files.parsing.sources import Input, Source
from specneed.pipeline.files.yaml_files import write_yaml
from specneed.pipeline.inputs.loading import Data, Loader, chunks_of
from specneed.pipeline.runs.tables import write_parts
from specneed.pipeline.schema.tables import FORMAT_VERSION
from specneed.pipeline.schema.validation import Account
from specneed.pipeline.study.scenarios import Scenario, Study

STUDY_FILE = "study.yaml"
_MOST_ROWS_IN_ONE_FILE = 250_000


def _write_typed(folder: Path, stem: str, data: Data) -> dict[str, Any]:
    if isinstance(data, Sliced) and data.rows > _MOST_ROWS_IN_ONE_FILE:
        files = {piece.source for each in data.slices.values() for piece in each.pieces}
        in_order = sorted(files, key=lambda file: Path(file).name)
        return write_parts(folder, stem, iter(in_order), single=False)
    return write_parts(folder, stem, chunks_of(data), single=True)


def _original(folder: Path, account: Account, copies: dict[str, str] | None) -> dict[str, Any]:
    """The copy is of the bytes that were read. A large input's typed copy stands alone."""
    source = account.source
    entry = {**source.to_record(), "kept": account.kept, "left_out": dict(account.left_out)}
    if source.path and source.is_held and copies is not None:
        digest = hashlib.sha256(source.content).hexdigest()
        if (key := f"{source.path} {digest}") not in copies:
            copies[key] = f"originals/{len(copies) + 1}-{source.path.name}"
            (folder / "originals").mkdir(exist_ok=True)
            (folder / copies[key]).write_bytes(source.content)
        entry |= {"copy": copies[key], "sha256": digest}
    return entry


def accounts_in(record: Mapping[str, Any]) -> Iterator[str]:
    """What a run's recipes kept and left out."""
    for entry in record["inputs"].values():
        for each in (original for original in entry["originals"] if "recipe" in original):
            source = Source(each["name"], sheet=each["sheet"])
            yield str(
                Account(entry["table"], source, each.get("kept", 0), each.get("left_out", {}))
            )


def _resolved(scenario: Scenario, paths: Mapping[tuple[str, Input], str]) -> dict[str, Any]:
    return {
        **scenario.plain_settings,
        "inputs": {name: paths[name, given] for name, given in scenario.inputs.items()},
        "sources": dict(scenario.sources),
        "edits": [{edit.key: edit.value} for edit in scenario.edits],
    }


def _study_content(study: Study, resolved: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """No config group is chosen: every value is written out, so later defaults cannot reach it."""
    first, *others = resolved.values()
    common = {key: first[key] for key in first if all(each[key] == first[key] for each in others)}
    content = {
        "format_version": FORMAT_VERSION,
        "method": study.method.name,
        "title": study.title,
        **dict.fromkeys(study.method.groups),
        **common,
    }
    if "uncertainty" in study.file.content:
        content["uncertainty"] = study.file.content["uncertainty"]
    if study.is_sweep:
        content["scenarios"] = {
            name: {key: value for key, value in own.items() if key not in common}
            for name, own in resolved.items()
        }
    return content


def write_inputs(
    folder: Path, study: Study, scenarios: Sequence[Scenario], loader: Loader
) -> dict[str, dict[str, Any]]:
    """Gives the record's entries. A table's second and later variants are NAME-2 and so on."""
    entries: dict[str, dict[str, Any]] = {}
    paths: dict[tuple[str, Input], str] = {}
    copies: dict[str, str] = {}
    accounts = {(each.table, each.source): each for each in reversed(loader.findings.accounts)}
    for scenario in scenarios:
        for name, given in scenario.inputs.items():
            data = loader.load(name, given)
            if (name, given) in paths or data is None:
                continue
            variants = sum(name == known for known, _ in paths)
            stem = f"{name}-{variants + 1}" if variants else name
            entries[stem] = {
                **_write_typed(folder, f"inputs/{stem}", data),
                "table": name,
                "read": dict(given.options),
                "default": given.is_default,
                "source": scenario.sources.get(name, ""),
                "originals": [
                    _original(
                        folder,
                        accounts.get((name, each)) or Account(name, each, 0, {}),
                        None if given.is_default else copies,
                    )
                    for each in given.sources
                ],
            }
            paths[name, given] = entries[stem]["path"]
    resolved = {scenario.name: _resolved(scenario, paths) for scenario in scenarios}
    write_yaml(folder / STUDY_FILE, _study_content(study, resolved))
    return entries

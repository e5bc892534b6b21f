"""Keeps a run's inputs, and a study file that runs them again without anything else."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from specneed.pipeline.cache.digests import digest_file
from specneed.pipeline.cache.slices import Sliced
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.yaml_files import write_yaml
from specneed.pipeline.inputs.loading import Data, Loader, chunks_of
from specneed.pipeline.runs.tables import write_parts
from specneed.pipeline.schema.tables import FORMAT_VERSION
from specneed.pipeline.study.scenarios import Scenario, Study

STUDY_FILE = "study.yaml"
_MOST_ROWS_IN_ONE_FILE = 250_000
_MOST_BYTES_OF_ORIGINALS = 50 << 20  # per input; beyond it the typed copy stands alone


def _write_typed(folder: Path, stem: str, data: Data) -> dict[str, Any]:
    if isinstance(data, Sliced) and data.rows > _MOST_ROWS_IN_ONE_FILE:
        files = sorted({piece.source for each in data.slices.values() for piece in each.pieces})
        return write_parts(folder, stem, iter(files), single=False)
    return write_parts(folder, stem, chunks_of(data), single=True)


def _copy_originals(folder: Path, given: Input, copies: dict[Path, str]) -> list[dict[str, Any]]:
    paths = [source.path for source in given.sources if source.path]
    small = sum(path.stat().st_size for path in paths) <= _MOST_BYTES_OF_ORIGINALS
    originals = []
    for source in given.sources:
        entry: dict[str, Any] = {"name": source.name, "sheet": source.sheet}
        if source.path and small and not given.is_default:
            if source.path not in copies:
                copies[source.path] = f"originals/{len(copies) + 1}-{source.path.name}"
                (folder / "originals").mkdir(exist_ok=True)
                shutil.copyfile(source.path, folder / copies[source.path])
            entry["copy"] = copies[source.path]
            entry["sha256"] = digest_file(folder / copies[source.path])
        originals.append(entry)
    return originals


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
    copies: dict[Path, str] = {}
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
                "originals": _copy_originals(folder, given, copies),
            }
            paths[name, given] = entries[stem]["path"]
    resolved = {scenario.name: _resolved(scenario, paths) for scenario in scenarios}
    write_yaml(folder / STUDY_FILE, _study_content(study, resolved))
    return entries

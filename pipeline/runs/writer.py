"""Stores a finished computation as a run. The run appears whole, or not at all."""

import json
import platform
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from specneed.pipeline.cache.digests import digest_file
from specneed.pipeline.cache.slices import Sliced
from specneed.pipeline.cache.source_digest import installed_version
from specneed.pipeline.cache.store import UNFINISHED
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.compute.computation import Computation
from specneed.pipeline.compute.messages import Note
from specneed.pipeline.compute.runner import Member
from specneed.pipeline.runs.inputs import STUDY_FILE, write_inputs
from specneed.pipeline.runs.stored import RECORD, RUN_FORMAT_VERSION, Run
from specneed.pipeline.runs.tables import SCENARIO, swept_column, write_parts, write_slices
from specneed.pipeline.schema.corrections import SHARED
from specneed.pipeline.schema.frames import to_array
from specneed.pipeline.schema.tables import Column, Table

_PACKAGES = ("specneed", "numpy", "pandas", "pyarrow", "scipy", "numba", "dask", "prefect")
_NOTES = Table(
    "notes",
    "Every warning of the steps",
    tuple(Column(name, "text", key=True) for name in Note._fields),
)


@dataclass
class RunDraft:
    """A run that is being written."""

    folder: Path
    record: dict[str, Any]
    stored: list[Run] = field(default_factory=list)

    def add_frame(self, table: Table, frame: pd.DataFrame) -> None:
        arrays = [to_array(frame[column.name], column) for column in table.columns]
        rows = pa.Table.from_arrays(arrays, schema=table.schema)
        entry = write_parts(self.folder, f"tables/{table.name}", iter([rows]), single=True)
        titles = {column.name: column.title for column in table.columns if column.title}
        self.record["tables"][table.name] = {**entry, "titles": titles}

    @property
    def run(self) -> Run:
        """Available once the draft is closed."""
        return self.stored[0]


@contextmanager
def drafting_run(workspace: Workspace, kind: str, method: str) -> Iterator[RunDraft]:
    record = {
        "format_version": RUN_FORMAT_VERSION,
        "kind": kind,
        "method": method,
        "tables": {},
        "inputs": {},
        "steps": [],
        "warnings": [],
        "versions": {
            "python": platform.python_version(),
            **{p: installed_version(p) for p in _PACKAGES},
        },
    }
    draft = RunDraft(workspace.runs / f"{UNFINISHED}{secrets.token_hex(8)}", record)
    with workspace.writing():
        draft.folder.mkdir(parents=True)
    try:
        yield draft
        now = datetime.now(UTC)
        # Ids sort by time, so that `last` needs no index.
        run_id = f"{now:%Y%m%d-%H%M%S}-{now.microsecond >> 4:04x}{secrets.token_hex(1)}"
        record = {"id": run_id, "created": now.isoformat(timespec="seconds"), **draft.record}
        text = json.dumps(record, indent=1, ensure_ascii=False, default=lambda value: value.item())
        (draft.folder / RECORD).write_text(text, encoding="utf-8", errors="backslashreplace")
        draft.stored.append(Run(draft.folder.rename(workspace.runs / run_id)))
    finally:
        shutil.rmtree(draft.folder, ignore_errors=True)


def _write_output(
    folder: Path, name: str, members: Sequence[Member], is_sweep: bool
) -> dict[str, Any]:
    leading = [SCENARIO] if is_sweep else []
    if name == "result":
        own = members[0].tables[name].table.by_name  # a result may state a setting itself
        keys = [key for key in members[0].scenario.swept if key not in own]
        leading += [swept_column(key, [m.scenario.swept[key] for m in members]) for key in keys]
    slices = []
    for member in members:
        data = member.tables[name]
        assert isinstance(data, Sliced)
        labels = {SCENARIO.name: member.scenario.name, **member.scenario.swept}
        slices += [(labels, each) for each in data.slices.values()]
    entry = write_slices(folder, f"tables/{name}", slices, data.table.schema, leading)
    return {**entry, "step": members[0].outputs[name]}


def add_outputs(draft: RunDraft, done: Computation, workers: int) -> None:
    """Every step's tables, for the members that did not fail."""
    having: dict[str, list[Member]] = {}
    for member in done.succeeded:
        for name in member.outputs:
            if member.tables[name].table.kept:
                having.setdefault(name, []).append(member)
    with ThreadPoolExecutor(workers) as pool:
        entries = pool.map(
            lambda name: _write_output(draft.folder, name, having[name], done.study.is_sweep),
            having,
        )
        draft.record["tables"].update(zip(having, entries, strict=True))
    if done.notes:
        draft.add_frame(_NOTES, pd.DataFrame(done.notes))


def describe(draft: RunDraft, done: Computation, extra: Mapping[str, Any]) -> None:
    """What was asked, with its inputs, and how it went."""
    study, first = done.study, done.study.scenarios[0]
    failures = done.failures()
    draft.record.update(
        title=study.title,
        study=study.file.name,
        overrides=study.overrides,
        is_sweep=study.is_sweep,
        headline=asdict(study.method.headline_for(first.settings, first.inputs)),
        corrections=[each.name for each in (*SHARED, *study.method.corrections)],
        scenarios=[
            {
                "name": each.name,
                "swept": each.swept,
                "groups": each.groups,
                "failure": failures.get(each.name),
                **({"refined": dict(each.refined)} if each.refined else {}),
            }
            for each in study.scenarios
        ],
        steps=done.steps,
        warnings=done.warnings,
        inputs=write_inputs(draft.folder, study, study.scenarios, done.loader),
        **extra,
    )
    draft.record["study_sha256"] = digest_file(draft.folder / STUDY_FILE)

"""`specneed verify`: recomputes a stored run from its own inputs, without the cache."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from specneed.flows.analyses.analysing import ANALYSES, analyse
from specneed.flows.audit.claims import false_claims
from specneed.flows.audit.releases import corrections_since, described, explaining, same_release
from specneed.flows.methods.registry import find_method, headline_of
from specneed.flows.studies.opening import load_study, open_study
from specneed.flows.studies.running import run_loaded
from specneed.pipeline.cache.digests import digest_file
from specneed.pipeline.cache.workspace import resolved
from specneed.pipeline.files.parsing.sources import Input, Source
from specneed.pipeline.files.raw import SUFFIXES
from specneed.pipeline.files.typed import read_chunks
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.comparison import Differences, compare
from specneed.pipeline.runs.inputs import STUDY_FILE
from specneed.pipeline.runs.stored import RECORD, Run, inside, read_table, record_of
from specneed.pipeline.runs.writer import drafting_run
from specneed.pipeline.schema.errors import InputError, SweepError
from specneed.pipeline.schema.tables import ROW, TEXT, Column, Table, label
from specneed.pipeline.schema.validation import Findings
from specneed.pipeline.study.compose import package_folder
from specneed.pipeline.study.scenarios import Study, StudyFile, as_text

_RESULT = Table(
    "result",
    "What was checked, and whether it holds",
    (
        label("check", "files, originals, recomputed or record"),
        label("subject", "A table, or a file"),
        Column("confirmed", "flag"),
        Column("detail", "text"),
    ),
)

# What tables and requests that this program did not write can raise.
_MALFORMED = (LookupError, TypeError, ValueError, pa.ArrowException)


class Check(NamedTuple):
    check: str
    subject: str
    confirmed: bool
    detail: str


def _described(found: Differences, a: str, b: str) -> str:
    where, column, old, new = next(found.examples(1))
    count = found.changed_rows + len(found.only_a) + len(found.only_b)
    return f"{count:,} rows differ; {column} of {where} is {old} {a}, but {new} {b}"


def _spelling(path: Path) -> str:
    """File systems differ in how they keep accents."""
    return unicodedata.normalize("NFC", str(path))


def _check_files(run: Run) -> Iterator[Check]:
    record = record_of(run)
    digests = {STUDY_FILE: record["study_sha256"]}
    for entry in (*record["tables"].values(), *record["inputs"].values()):
        digests |= entry["files"]
        digests |= {
            each["copy"]: each.get("sha256")
            for each in entry.get("originals", [])
            if "copy" in each
        }
    paths = {name: inside(run, name) for name in digests}
    broken = [
        name
        for name, path in paths.items()
        if not path.is_file() or digest_file(path) != digests[name]
    ]
    yield from (Check("files", name, False, "missing, or changed since the run") for name in broken)
    # People and other programs read whatever lies in these folders.
    known = set(map(_spelling, paths.values()))
    added = [
        path.relative_to(run.folder).as_posix()
        for folder in ("inputs", "originals", "tables")
        for path in sorted((run.folder / folder).rglob("[!.~]*"))
        if path.name.lower().endswith(SUFFIXES) and _spelling(resolved(path)) not in known
    ]
    yield from (Check("files", name, False, "is not in the run's record") for name in added)
    if not broken and not added:
        yield Check("files", "all", True, f"{len(digests)} files have their recorded SHA-256")


def _original(run: Run, entry: Mapping[str, Any], original: Mapping[str, Any]) -> Source:
    if not entry["default"]:
        return Source.of_record(original, inside(run, original["copy"]))
    shipped = {path.name: path for path in package_folder("data").glob("defaults/*/*")}
    if original["name"] not in shipped:
        raise InputError(f"{original['name']} is no default table")
    return Source(original["name"], shipped[original["name"]])


def _check_original(run: Run, name: str, entry: Mapping[str, Any]) -> Check:
    """People read the copies of the original files, but the typed copies are what is computed."""
    table = find_method(run.method).for_keys([entry["table"]]).input_by_name[entry["table"]]
    sources = (_original(run, entry, each) for each in entry["originals"])
    origin = "the default table" if entry["default"] else "the original file"
    found = Findings()
    chunks = list(read_chunks(Input(tuple(sources), tuple(entry["read"].items())), table, found))
    if found.problems:
        raise InputError(found.problems)
    stored = read_table(run, f"inputs/{name}")
    original = pa.concat_tables(chunks) if chunks else stored.slice(0, 0)
    if differences := compare(stored, original, [ROW]):
        return Check("originals", name, False, _described(differences, "as used", f"in {origin}"))
    return Check("originals", name, True, f"{origin} holds the rows that were used")


def _stored_study(run: Run) -> StudyFile:
    """Without its sources: they are not checked, and an older release took any name for one."""
    file = open_study(inside(run, STUDY_FILE))
    named = file.content.get("scenarios")
    content = {**file.content, "sources": None}
    if isinstance(named, dict) and all(isinstance(each, dict) for each in named.values()):
        content["scenarios"] = {name: {**each, "sources": None} for name, each in named.items()}
    return replace(file, content=content)


def _recompute(run: Run, study: Study, engine: Engine) -> Run:
    record = record_of(run)
    listed = {inside(run, file) for entry in record["inputs"].values() for file in entry["files"]}
    for scenario in study.scenarios:
        for name, given in scenario.inputs.items():
            if not listed.issuperset(source.path for source in given.sources):
                raise InputError(f"{STUDY_FILE} takes {name} from a file that is not the run's own")
    if record["kind"] in ANALYSES:
        try:
            return analyse(record["kind"], study.file, [], engine, record["request"])
        except (TypeError, AttributeError) as error:
            raise InputError(f"the recorded request cannot be repeated: {error}") from error
    try:
        return run_loaded(study, engine)
    except SweepError as error:
        partial: Run = error.run
        return partial


def _without_new_labels(fresh: Any, stored: Any, keys: Sequence[str]) -> Any:
    """A later release may give more quantities, which are rows in some tables."""
    for key in keys:
        if key != "scenario" and key in stored.column_names and fresh[key].type == TEXT:
            known = stored[key].cast(pa.string()).unique()
            fresh = fresh.filter(pc.is_in(fresh[key].cast(pa.string()), known))
    return fresh


def _check_table(run: Run, again: Run, name: str) -> Check:
    if name not in again.tables:
        return Check("recomputed", name, False, "the recomputation gives no such table")
    stored, fresh = read_table(run, name), read_table(again, name)
    swept = {each["name"]: each["swept"] for each in record_of(run)["scenarios"]}
    if name == "result" and "scenario" in fresh.column_names and record_of(run)["kind"] == "run":
        # The stored study names its scenarios, so it gives no columns of swept values.
        for row in stored.to_pylist():
            for key, value in swept.get(row["scenario"], {}).items():
                if key not in fresh.column_names and row[key] not in (value, as_text(value)):
                    return Check(
                        "recomputed", name, False, f"{key} is not that of {row['scenario']}"
                    )
    own = {key for each in swept.values() for key in each} if name == "result" else set()
    lacking = set(stored.column_names) - set(fresh.column_names) - own
    if lacking or not stored.column_names:
        return Check(
            "recomputed", name, False, f"the recomputation has no {', '.join(sorted(lacking))}"
        )
    stated, entry = (record_of(each)["tables"][name] for each in (run, again))
    for column, unit in entry["units"].items():
        role = (unit, column in entry["keys"])
        if (
            column in stated["units"]
            and (stated["units"][column], column in stated["keys"]) != role
        ):
            return Check("recomputed", name, False, f"{column} has another unit or role")
    ignored: list[str] = []
    if not same_release(run, again):
        ranking = record_of(run)["kind"] == "sensitivity"  # which takes in every new setting
        ignored += ["rank"] * ranking
        if name == "points" and record_of(run)["kind"] == "solve":  # it may try more values
            fresh = fresh.filter(pc.is_in(fresh["value"], stored["value"].combine_chunks()))
        elif ranking or name not in ("result", headline_of(again).table):
            fresh = _without_new_labels(fresh, stored, entry["keys"])
    if found := compare(stored, fresh, entry["keys"], ignored):
        return Check("recomputed", name, False, _described(found, "in the run", "when recomputed"))
    return Check("recomputed", name, True, f"all rows agree ({stored.num_rows:,})")


def _check_record(run: Run, study: Study, again: Run) -> Check:
    false = next(false_claims(run, study, again), "")
    return Check("record", RECORD, not false, false or "it states what was computed")


def _guarded(check: str, subject: str, perform: Any, *arguments: Any) -> Check:
    """A file that cannot be read refutes the run; it is no fault of the one who verifies it."""
    try:
        outcome: Check = perform(*arguments)
    except InputError as error:
        return Check(check, subject, False, str(error.problems[0]))
    except _MALFORMED as error:
        return Check(check, subject, False, f"is not as a run stores it: {error!r:.200}")
    return outcome


def _verdict(run: Run, checks: Sequence[Check], earlier: bool) -> list[str]:
    """`earlier` says that the run may be of another release."""
    failed = [each for each in checks if not each.confirmed]
    since = corrections_since(run) if earlier else []
    hidden = [
        f"Run its study again, since it may need {described(c)}" for c in since if not c.tables
    ]
    if not failed:
        return [f"Confirmed: run {run.id} follows from its own inputs.", *hidden]
    differing = {"inputs" if each.check == "originals" else each.subject for each in failed}
    intact = all(each.check != "files" for each in failed)
    count = f"{len(failed)} of {len(checks)} checks of run {run.id} fail"
    if not intact or not (found := explaining(run, since, differing)):
        return [f"Refuted: {count}.", *hidden]
    verdict = f"Superseded: {count}, in tables that a later correction moves; run its study again."
    return [verdict, *(f"The difference is explained by {described(c)}" for c in found), *hidden]


def verify_run(run: Run, engine: Engine) -> Run:
    record = record_of(run)
    if record["kind"] not in ("run", *ANALYSES):
        raise InputError(
            f"{run.id} is the result of `{record['kind']}`, which has no inputs to recompute"
        )
    checks = list(_check_files(run))
    for name, entry in record["inputs"].items():
        if entry["default"] or any("copy" in each for each in entry["originals"]):
            checks.append(_guarded("originals", name, _check_original, run, name, entry))
    steps, warnings, concluded, earlier = [], [], [], True
    with engine.in_scratch_workspace() as scratch:
        try:
            study = load_study(_stored_study(run), [])
            again = _recompute(run, study, scratch)
        except InputError as error:
            checks.append(Check("recomputed", "all", False, str(error.problems[0])))
        else:
            steps, warnings, concluded = again.steps, again.warnings, again.findings
            earlier = not same_release(run, again)
            names = dict.fromkeys([*run.tables, "result"])
            names.pop("notes", None)  # words, which a later release may improve
            checks += [
                _guarded("recomputed", name, _check_table, run, again, name) for name in names
            ]
            checks.append(_guarded("record", RECORD, _check_record, run, study, again))
    with drafting_run(engine.workspace, "verify", run.method) as draft:
        draft.add_frame(_RESULT, pd.DataFrame(checks))
        findings = _verdict(run, checks, earlier)
        if (
            not all(each.confirmed for each in checks)
            and record["versions"] != draft.record["versions"]
        ):
            findings.append(f"It was made with other versions: {as_text(record['versions'])}.")
        findings += [f"Recomputed: {text}" for text in concluded]
        draft.record.update(study=run.id, steps=steps, warnings=warnings, findings=findings)
    return draft.run

"""A study: its method, and the scenarios that its file and the overrides compose."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from specneed.pipeline.files.parsing.sources import Input, ReadOptions
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.settings import Settings
from specneed.pipeline.schema.tables import FORMAT_VERSION
from specneed.pipeline.study.compose import Composer
from specneed.pipeline.study.edits import Edit
from specneed.pipeline.study.layers import LAYER_KEYS, Layer, flattened
from specneed.pipeline.study.overrides import (
    MOST_SCENARIOS,
    Override,
    parse_override,
    too_many_scenarios,
)
from specneed.pipeline.study.provenance import Provenance, model_at

BASE_SCENARIO = "base"
_STUDY_KEYS = ("method", "title", "scenarios", "uncertainty", "format_version")
_Choice = tuple[str, dict[str, Any], Layer]  # its part of the name, the value swept, and itself
_Model = TypeVar("_Model", bound=Settings)


@dataclass(frozen=True)
class StudyFile:
    """A study as it was written."""

    content: Mapping[str, Any]
    name: str  # for messages
    folder: Path  # what its inputs are relative to
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    settings: Settings
    inputs: Mapping[str, Input]
    edits: tuple[Edit, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, str | None] = field(default_factory=dict)
    swept: Mapping[str, Any] = field(default_factory=dict)
    written: Mapping[str, Any] = field(default_factory=dict)  # the settings, before validation
    stated: frozenset[str] = frozenset()  # the settings that the user wrote
    copied_defaults: frozenset[str] = frozenset()  # the user's tables that equal a default
    refined: Mapping[str, Any] = field(default_factory=dict)  # what the method went on to

    @cached_property
    def plain_settings(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json")


@dataclass(frozen=True)
class Study:
    """`problems` are kept, so that the faults of the tables can be listed along with them."""

    method: Method
    file: StudyFile
    overrides: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    is_sweep: bool
    problems: tuple[Problem, ...] = ()

    @property
    def title(self) -> str:
        return str(self.file.content.get("title") or "")


def validated(
    model: type[_Model],
    values: Mapping[str, Any],
    problems: list[Problem],
    prefix: str = "",
    other_keys: Iterable[str] = (),
) -> _Model:
    """The settings. If they have problems, these are listed, and the defaults stand in."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        for fault in error.errors():
            key = prefix + ".".join(map(str, fault["loc"]))
            *parents, last = fault["loc"] or [""]
            if fault["type"] == "extra_forbidden":
                valid = [*model_at(model, parents).model_fields, *(() if parents else other_keys)]
                cause = f"unknown setting {key!r}; {suggest(str(last), valid)}"
            elif fault["type"] == "missing":
                cause = f"the setting {key} is missing; add it"
            else:
                given = "" if isinstance(fault["input"], dict) else f" is {fault['input']!r:.80}"
                reason = fault["msg"].removeprefix("Value error, ")
                cause = f"setting {key}{given}: {reason}" if key else reason
            problems.append(Problem(cause))
    return model.model_construct()


def _checked_inputs(method: Method, layer: Layer, problems: list[Problem]) -> dict[str, Input]:
    inputs = {}
    for table, given in layer.inputs.items():
        if given is not None:
            options = (
                dict(given.options) if given.is_default else {**layer.read, **dict(given.options)}
            )
            if options:
                checked = validated(ReadOptions, options, problems, "read.")
                options = checked.model_dump(exclude_defaults=True)
            inputs[table] = replace(given, options=tuple(sorted(options.items())))
    unused = {t.name: t.only_with for t in method.inputs if t.only_with not in {"", *inputs}}
    for name, other in unused.items():
        if name in inputs and not inputs.pop(name).is_default:
            problems.append(
                Problem(f"the table {name} has no use without {other}; add or remove one")
            )
    alternatives = {name for names in method.one_of for name in names}
    for declared in method.inputs:
        if declared.name not in {*inputs, *alternatives, *unused} and not declared.optional:
            problems.append(Problem(f"the table {declared.name} is missing; name it under inputs"))
    for names in method.one_of:
        if sum(name in inputs for name in names) != 1:
            problems.append(Problem(f"inputs: give exactly one of {', '.join(names)}"))
    for edit in layer.edits:
        if edit.table not in inputs:
            given_tables = ", ".join(inputs)
            problems.append(Problem(f"{edit}: this study has no such input; it has {given_tables}"))
    if block := method.block:
        has_settings = layer.settings.get(block.name) is not None
        if block.when in inputs and not has_settings:
            problems.append(Problem(f"the table {block.when} needs settings under {block.name}"))
        elif block.when not in inputs and (has_settings or any(map(block.is_named_in, inputs))):
            cause = f"{block.name} has no effect without the table {block.when}"
            problems.append(Problem(f"{cause}; name it under inputs"))
    return inputs


def _named_scenarios(file: StudyFile, picked: Override | None) -> dict[str, Mapping[str, Any]]:
    named = file.content.get("scenarios") or {}
    if not isinstance(named, dict) or not all(isinstance(v, dict | None) for v in named.values()):
        cause = "scenarios: give each a name, and under it the keys that differ"
        raise InputError(Problem(cause, file.name))
    names = list(map(str, picked.values)) if picked else list(named)
    for name in names:
        if name not in named:
            raise InputError(f"scenarios: the study has no {name!r}; {suggest(name, named)}")
    return {name: named[name] or {} for name in names}


def _parse_overrides(arguments: Sequence[str], problems: list[Problem]) -> dict[str, Override]:
    overrides: dict[str, Override] = {}
    for argument in arguments:
        try:
            override = parse_override(argument)
            if override.key in overrides:
                raise InputError(f"{override.key} is overridden twice; keep one")
            section = override.key.partition(".")[0]
            if section in _STUDY_KEYS and override.key != "scenarios":
                raise InputError(f"{argument}: {section} can only be given in the study itself")
            if override.key in LAYER_KEYS and not all(override.values):
                raise InputError(f"{argument} has no effect; override the keys under {section}")
            overrides[override.key] = override
        except InputError as error:
            problems.extend(error.problems)
    return overrides


def _method_of(file: StudyFile, find_method: Callable[[str], Method]) -> Method:
    version = file.content.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        cause = f"format_version {version} is not known to this release; upgrade specneed"
        raise InputError(Problem(cause, file.name))
    try:
        return find_method(str(file.content.get("method") or ""))
    except InputError as error:
        raise InputError(Problem(str(error), file.name)) from None


def as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def compose_study(
    file: StudyFile,
    arguments: Sequence[str],
    find_method: Callable[[str], Method],
    frames: Mapping[str, Any] | None = None,
) -> Study:
    """Every combination of the named scenarios and the swept overrides."""
    method = _method_of(file, find_method)
    problems: list[Problem] = []
    overrides = _parse_overrides(arguments, problems)
    named = _named_scenarios(file, overrides.pop("scenarios", None))
    count = math.prod(len(each.values) for each in overrides.values()) * max(len(named), 1)
    if count > MOST_SCENARIOS:
        raise InputError(too_many_scenarios(count))

    given = flattened({**file.content, **{key: each.values[0] for key, each in overrides.items()}})
    method = method.for_keys([*(key for key, _ in given), *(frames or {})])
    composer = Composer(method, file.folder, problems)
    in_file, typed = composer.reader(file.name, file.folder), composer.reader("", Path.cwd())
    own = {key: value for key, value in file.content.items() if key not in _STUDY_KEYS}
    base = in_file.read(_without_inputs(own, frames or {}))
    base = replace(base.under(_frames_layer(method, frames or {})), settings=base.settings)
    axes: list[list[_Choice]] = (
        [[(name, {}, in_file.read(content)) for name, content in named.items()]] if named else []
    )
    for key, listed, swept in overrides.values():
        axes.append(
            [
                (f"{key}={as_text(v)}" * swept, {key: v} if swept else {}, typed.read({key: v}))
                for v in listed
            ]
        )

    provenance, scenarios = Provenance(method, composer), []
    for choices in itertools.product(*axes):
        uppers = [layer for _, _, layer in choices]
        layer = composer.scenario(base, uppers[: bool(named)], uppers[bool(named) :])
        found: list[Problem] = []
        other_keys = [*composer.options, *LAYER_KEYS, *_STUDY_KEYS]
        settings = validated(method.settings, layer.settings, found, other_keys=other_keys)
        inputs = _checked_inputs(method, layer, found)
        found += provenance.unknown_keys(layer)
        problems += [replace(problem, file=_blamed(problem, overrides, file)) for problem in found]
        sources, copied = provenance.of(layer, inputs)
        name = " ".join(part for part, _, _ in choices if part) or BASE_SCENARIO
        swept_to = {key: value for _, each, _ in choices for key, value in each.items()}
        scenarios.append(
            Scenario(
                name,
                settings,
                inputs,
                layer.edits,
                sources,
                layer.groups,
                swept_to,
                layer.settings,
                layer.stated,
                copied,
            )
        )
    name, uses = Counter(each.name for each in scenarios).most_common(1)[0]
    if uses > 1:
        problems.append(Problem(f"{uses} scenarios have the name {name!r}; keep one"))
    is_sweep = bool(named) or any(each.swept for each in overrides.values())
    outweighed = _outweighed(axes[0] if named else [], overrides)
    file = replace(file, warnings=(*file.warnings, *composer.warnings, *outweighed))
    unique_problems = tuple(dict.fromkeys(problems))
    return Study(method, file, tuple(arguments), tuple(scenarios), is_sweep, unique_problems)


def _outweighed(named: Sequence[_Choice], overrides: Collection[str]) -> Iterator[str]:
    for key in overrides:
        if names := [name for name, _, layer in named if key in {*layer.keys, *layer.groups}]:
            listed = ", ".join(names)
            yield f"the override of {key} replaces its own value in the scenarios {listed:.200}"


def _blamed(problem: Problem, overrides: Iterable[str], file: StudyFile) -> str:
    return "command line" if any(key in problem.cause for key in overrides) else file.name


def _without_inputs(content: Mapping[str, Any], names: Iterable[str]) -> Mapping[str, Any]:
    inputs = content.get("inputs")
    if not isinstance(inputs, dict):
        return content
    return {**content, "inputs": {key: inputs[key] for key in inputs if key not in names}}


def _frames_layer(method: Method, frames: Mapping[str, Any]) -> Layer:
    for name, frame in frames.items():
        if name not in method.input_by_name:
            raise InputError(
                f"inputs: unknown table {name!r}; {suggest(name, method.input_by_name)}"
            )
        if not hasattr(frame, "columns"):
            raise InputError(f"inputs: {name} must be a pandas or Dask frame")
    return Layer(inputs={name: Input.of_frame(name, frame) for name, frame in frames.items()})

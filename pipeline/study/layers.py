"""One layer of a study: a config group's option, the study file, a scenario or an override."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from specneed.pipeline.files.locating import amended, find_input
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.study.edits import ACTIONS, Edit, overridden, parse_edit

EDITED = "edited; was: "  # begins the source of what has been changed since
LAYER_KEYS = ("inputs", "read", "sources", "edits", *ACTIONS)


def as_edited(source: str) -> str:
    return source if source.startswith(EDITED) else EDITED + source


def merged(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(lower)
    for key, value in upper.items():
        both_nest = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both_nest else value
    return result


def flattened(content: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def nested(key: str, value: Any) -> dict[str, Any]:
    head, dot, rest = key.partition(".")
    return {head: nested(rest, value) if dot else value}


def within(block: str, option: Mapping[str, Any]) -> dict[str, Any]:
    """A config group's option, as it reads where its method is a block of another."""
    inputs, sources = (_mapping(key, option.get(key)) for key in ("inputs", "sources"))
    return {
        block: {key: value for key, value in option.items() if key not in ("inputs", "sources")},
        "inputs": {f"{block}_{table}": given for table, given in inputs.items()},
        "sources": {f"{block}{'_' if k in inputs else '.'}{k}": v for k, v in sources.items()},
    }


@dataclass(frozen=True)
class Layer:
    settings: Mapping[str, Any] = field(default_factory=dict)  # its own; Hydra composes them
    groups: Mapping[str, str | None] = field(default_factory=dict)
    inputs: Mapping[str, Input | None] = field(default_factory=dict)  # None takes one away
    read: Mapping[str, Any] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)  # where values come from
    edits: tuple[Edit, ...] = ()
    stated: frozenset[str] = frozenset()  # the settings that the user wrote

    @cached_property
    def keys(self) -> frozenset[str]:
        """The tables, settings and edits that it gives."""
        edited = (edit.key for edit in self.edits)
        return frozenset([*self.inputs, *dict(flattened(self.settings)), *edited])

    def under(self, upper: "Layer") -> "Layer":
        """All but the settings of both, where `upper` wins. What it replaces loses its source."""
        sources = {key: text for key, text in self.sources.items() if key not in upper.keys}
        # A source for `bs` no longer holds for a `bs.height_m` of the user's own.
        for block in sorted(sources.keys() - upper.sources.keys()):
            within_it = (key for key in upper.stated if key.startswith(f"{block}."))
            sources |= dict.fromkeys(within_it, as_edited(self.sources[block]))
        inputs = {name: amended(self.inputs.get(name), each) for name, each in upper.inputs.items()}
        return Layer(
            groups={**self.groups, **upper.groups},
            inputs={**self.inputs, **inputs},
            read={**self.read, **upper.read},
            sources={**sources, **upper.sources},
            edits=overridden(self.edits, upper.edits),
            stated=self.stated - upper.keys | upper.stated,
        )


@dataclass(frozen=True)
class LayerReader:
    """Turns plain data into layers, and adds what is wrong with it to `problems`."""

    method: Method
    groups: Collection[str]
    problems: list[Problem]
    file: str  # for messages
    folder: Path  # what input files are relative to
    gives_defaults: bool = False

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.extend(
                each if each.file else Problem(each.cause, self.file) for each in error.problems
            )

    def read(self, content: Mapping[str, Any]) -> Layer:
        edits: list[Edit] = []
        rest: dict[str, Any] = {}
        for key, value in content.items():
            with self._reporting():
                if key.partition(".")[0] in ACTIONS:
                    edits += self._edits({key: value})
                elif key == "edits":
                    for item in value if isinstance(value, list) else [value]:
                        edits += self._edits(_mapping(key, item))
                else:
                    rest = merged(rest, nested(key, value))
        sections: dict[str, Mapping[str, Any]] = {"inputs": {}, "read": {}, "sources": {}}
        for key in sections:
            with self._reporting():
                sections[key] = _mapping(key, rest.pop(key, None))
        groups = {key: rest.pop(key) for key in list(rest) if key in self.groups}
        if (block := self.method.block) and isinstance(inner := rest.get(block.name), dict):
            dotted = {key: f"{block.name}.{key}" for key in inner}
            groups |= {dotted[key]: inner[key] for key in inner if dotted[key] in self.groups}
            rest[block.name] = {key: inner[key] for key in inner if dotted[key] not in self.groups}
            if inner and not rest[block.name]:
                del rest[block.name]
        return Layer(
            rest,
            {key: None if option is None else str(option) for key, option in groups.items()},
            self._inputs(sections["inputs"]),
            sections["read"],
            {key: str(text) for key, text in flattened(sections["sources"])},
            tuple(edits),
            frozenset(() if self.gives_defaults else dict(flattened(rest))),
        )

    def _edits(self, content: Mapping[str, Any]) -> list[Edit]:
        edits = []
        for key, value in flattened(content):
            if key not in ACTIONS or value:
                with self._reporting():
                    edits.append(parse_edit(key, value, self.method.input_by_name))
        return edits

    def _inputs(self, content: Mapping[str, Any]) -> dict[str, Input | None]:
        inputs: dict[str, Input | None] = {}
        for table, given in content.items():
            with self._reporting():
                if table not in self.method.input_by_name:
                    remedy = suggest(table, self.method.input_by_name)
                    raise InputError(f"inputs: unknown table {table!r}; {remedy}")
                inputs[table] = None if given is None else UNREADABLE
                if given is not None:
                    declared = self.method.input_by_name[table]
                    inputs[table] = find_input(declared, given, self.folder, self.gives_defaults)
        return inputs


UNREADABLE = Input(())  # stands for an input whose fault was reported already


def _mapping(key: str, value: Any) -> Mapping[str, Any]:
    if value is not None and not isinstance(value, dict):
        raise InputError(f"{key}: expected lines of the form `name: value` under it")
    return value or {}

"""Reads YAML from strangers: plain data only, within limits.

Only `true` and `false` are flags, so `NO` and `OFF` stay text; `01` and dates stay text too.
"""

import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from specneed.pipeline.files.text.encodings import read_text
from specneed.pipeline.schema.errors import InputError, Problem

MOST_BYTES = 8 << 20
MOST_DEPTH = 20
MOST_VALUES = 500_000  # with aliases written out
MOST_ALIASES = 1_000
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]{0,30})")
_NUMBER = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def plain_value(text: str) -> Any:
    """An unquoted scalar."""
    if _INTEGER.fullmatch(text):
        return int(text.replace("_", ""))
    return float(text) if _NUMBER.fullmatch(text) else _WORDS.get(text.lower(), text)


def refuse_interpolation(text: str) -> None:
    if "${" in text or text == "???":
        raise ValueError("interpolation (${...} and ???) is not allowed; write the value itself")


def refuse_undecoded(text: str) -> None:
    if re.search("[\ud800-\udfff]", text):
        raise ValueError("holds bytes that are no text in this system's encoding; retype it")


def plain_data(value: Any, depth: int = 0) -> Any:
    """Python's objects as a study file would give them, so that a run can store them as one."""
    if depth > MOST_DEPTH:
        raise ValueError(f"nested beyond the limit of {MOST_DEPTH} levels")
    if isinstance(value, Mapping):
        for key in value:
            refuse_undecoded(str(key))
        return {str(key): plain_data(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item, depth + 1) for item in value]
    if isinstance(value, str | os.PathLike):
        text = str(os.fspath(value))
        refuse_interpolation(text)
        refuse_undecoded(text)
        return text
    value = value.item() if isinstance(value, np.generic) else value
    if not isinstance(value, int | float | None):
        raise ValueError(f"a {type(value).__name__} cannot stand in it; give text or a number")
    return value


def _normalised(text: str) -> str:
    """Text from a web page has no-break spaces, and macOS splits accents from their letters."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


class _Builder:
    """Builds from events, since PyYAML's own constructors expand aliases without limit."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size and depth
        self._values = self._aliases = self._deepest = 0
        self.line = 1

    def next_event(self) -> Any:
        event = next(self._events)
        self.line = event.start_mark.line + 1
        if getattr(event, "tag", None):
            raise ValueError(f"YAML tags such as {event.tag} are not allowed; remove it")
        return event

    def _count(self, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MOST_DEPTH:
            raise ValueError(f"nested beyond the limit of {MOST_DEPTH} levels")
        if self._values > MOST_VALUES or self._aliases > MOST_ALIASES:
            raise ValueError(
                f"beyond the limit of {MOST_ALIASES:,} aliases, or {MOST_VALUES:,} values with them"
            )

    def build(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise ValueError(f"the alias *{event.anchor} has no finished anchor before it")
            value, size, own_depth = self._anchors[event.anchor]
            self._aliases += 1
            self._count(size, depth + own_depth)
            return value
        before, outer_deepest, self._deepest = self._values, self._deepest, 0
        self._count(1, depth)
        if isinstance(event, yaml.ScalarEvent):
            refuse_interpolation(event.value)
            value = event.value if event.style else plain_value(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.build(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before, self._deepest - depth)
        self._deepest = max(self._deepest, outer_deepest)
        return value

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := self.next_event(), end):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key in self._until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise ValueError("a key must be plain text")
            if key.value in mapping:
                raise ValueError(f"the key {key.value!r} is given twice; remove one")
            if key.value.count(".") > 5 * MOST_DEPTH:  # dots nest too, but labels have some
                raise ValueError(f"nested beyond the limit of {MOST_DEPTH} levels")
            mapping[key.value] = self.build(self.next_event(), depth)
        merged = mapping.pop("<<", {})
        if not isinstance(merged, dict):
            raise ValueError("<< takes one mapping")
        return {**merged, **mapping}


def read_yaml(path: Path, name: str, warnings: list[str] | None = None) -> dict[str, Any]:
    """A file that holds one mapping. Only with `warnings` may its code page be guessed."""
    if not path.is_file():
        raise InputError(Problem(f"there is no file {path}", name))
    if path.stat().st_size > MOST_BYTES:
        raise InputError(Problem(f"larger than the limit of {MOST_BYTES >> 20} MB", name))
    return parse_yaml(read_text(path, name, warnings), name)


def parse_yaml(text: str, name: str) -> dict[str, Any]:
    """One mapping. Its keys stay text."""
    builder = _Builder(yaml.parse(_normalised(text), _Loader))
    try:
        builder.next_event()
        if isinstance(builder.next_event(), yaml.StreamEndEvent):
            return {}
        content = builder.build(builder.next_event(), 0)
        builder.next_event()
        if not isinstance(builder.next_event(), yaml.StreamEndEvent):
            raise ValueError("a second YAML document starts here; keep one")
        if not isinstance(content, dict):
            raise ValueError("expected lines of the form `key: value`")
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"not valid YAML: {getattr(error, 'problem', error)}"
        if "cannot start any token" in cause:
            cause += "; indent with spaces, not tabs, and quote text that starts with a sign"
        if "nesting depth" in cause:  # the parser's own limit, which it meets while looking ahead
            cause = f"nested beyond the limit of {MOST_DEPTH} levels"
        raise InputError(Problem(cause, name, row=mark.line + 1 if mark else None)) from None
    except ValueError as error:
        raise InputError(Problem(str(error), name, row=builder.line)) from None
    return content


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> Any:
        style = None if isinstance(plain_value(text), str) else "'"
        style = style if _normalised(text) == text else '"'
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def write_double_quoted(self, text: str, split: bool = True) -> None:
        """With escapes, which reading does not normalise."""
        self.allow_unicode = False
        super().write_double_quoted(text, split)
        self.allow_unicode = True

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_text)


def write_yaml(path: Path, content: object) -> None:
    text = yaml.dump(content, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    path.write_text(text, encoding="utf-8")

"""Keeps a study's `sources` true: each is about something, and what was changed says so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import get_args, get_origin

from pydantic import BaseModel

from specneed.pipeline.cache.digests import row_hashes, row_words
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.typed import read_chunks
from specneed.pipeline.files.yaml_files import read_yaml
from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.tables import Table
from specneed.pipeline.schema.validation import Findings
from specneed.pipeline.study.compose import Composer, package_folder
from specneed.pipeline.study.edits import ACTIONS
from specneed.pipeline.study.layers import Layer, LayerReader, as_edited

_MOST_ROWS = 100_000  # no shipped table has more, so a longer one need not be read to its end


def model_at(model: type[BaseModel], path: Sequence[object]) -> type[BaseModel]:
    """The innermost group of settings that the path leads to."""
    for name in path:
        info = model.model_fields.get(str(name))
        kinds = [info.annotation, *get_args(info.annotation)] if info else []
        model = next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), model)
    return model


def _same_bytes(a: Input, b: Input) -> bool:
    """Spares reading the copies that `init` has made."""
    plain = [
        replace(
            each,
            is_default=False,
            sources=tuple(replace(s, name="", path=None) for s in each.sources),
        )
        for each in (a, b)
    ]
    pairs = zip(a.sources, b.sources, strict=True)
    return plain[0] == plain[1] and all(x.is_held and x.content == y.content for x, y in pairs)


def _same_rows(table: Table, a: Input, b: Input) -> bool:
    """Whatever their order and the files' formats."""

    def content(given: Input) -> list[int]:
        hashes: list[int] = []
        for rows in read_chunks(given, table, Findings()):  # the loader reports any fault
            hashes += row_hashes(row_words(rows, list(table.by_name))).tolist()
            if len(hashes) > _MOST_ROWS:
                break
        return sorted(hashes)

    return content(a) == content(b)


class Provenance:
    def __init__(self, method: Method, composer: Composer) -> None:
        self._method = method
        self._composer = composer
        self._data = package_folder("data").resolve()
        self._verdicts: dict[tuple[str, Input, str], tuple[str, bool]] = {}
        self._known: set[str] = set()

    @cached_property
    def _shipped(self) -> list[tuple[Layer, bool]]:
        """The method's options and examples, and whether each is an option."""
        folder, options = package_folder("conf"), self._composer.options
        shipped = [
            (layer, True)
            for group in options
            for option, path in options[group].items()
            if path.is_relative_to(folder)
            for layer in self._composer.layers([(group, option)]).values()
        ]
        for path in self._data.glob("examples/*/study.yaml"):
            if f"method: {self._method.name}" in path.read_text("utf-8").splitlines():
                content = read_yaml(path, path.name)
                tables = {key: content.get(key) for key in ("inputs", "sources")}
                shipped.append(
                    (LayerReader(self._method, (), [], "", path.parent).read(tables), False)
                )
        return shipped

    def _judged(self, name: str, given: Input, source: str) -> tuple[str, bool]:
        """The true source of a table, and whether it is an unchanged copy of a default."""
        if all(each.path and each.path.is_relative_to(self._data) for each in given.sources):
            return source, False
        table = self._method.input_by_name[name]
        originals = [
            (original, is_option)
            for layer, is_option in self._shipped
            if layer.sources.get(name) == source and (original := layer.inputs.get(name))
        ]
        for same in (_same_bytes, partial(_same_rows, table)):
            for original, is_option in originals:
                if same(given, original):
                    return source, is_option
        return as_edited(source) if originals else source, False

    def of(
        self, layer: Layer, inputs: Mapping[str, Input]
    ) -> tuple[dict[str, str], frozenset[str]]:
        """A scenario's sources, and which of its own tables are unchanged copies of defaults."""
        unused = self._method.input_by_name.keys() - inputs.keys()
        stated = Layer(sources=self._method.preset_sources(layer.settings)).under(layer).sources
        sources = {key: text for key, text in stated.items() if key not in unused}
        edited = {edit.table for edit in layer.edits if (edit.action, edit.value) != ("scale", 1)}
        copied = set()
        for name in sources.keys() & inputs.keys():
            if (case := (name, inputs[name], sources[name])) not in self._verdicts:
                self._verdicts[case] = self._judged(*case)
            source, is_copy = self._verdicts[case]
            sources[name] = as_edited(source) if name in edited else source
            copied |= {name} if is_copy else set()
        return sources, frozenset(copied)

    def unknown_keys(self, layer: Layer) -> Iterator[Problem]:
        """A source for a misspelt name would be shown nowhere."""
        for key in layer.sources.keys() - self._known:
            if cause := self._unknown(key):
                yield Problem(f"sources.{key}: {cause}")
            self._known.add(key)

    def _unknown(self, key: str) -> str:
        tables, (first, *rest) = self._method.input_by_name, key.split(".")
        if first in ACTIONS and rest:  # an edit may come later, from the command line
            first, *rest = rest
        if first in tables and first not in self._method.settings.model_fields:
            columns = tables[first].by_name
            if rest and rest[-1] not in columns:
                return f"{first} has no column {rest[-1]!r}; {suggest(rest[-1], columns)}"
            return ""
        others = [*tables, *self._composer.options, "scenarios", "uncertainty"]
        if key in others or first in others[-2:]:
            return ""
        model, path = self._method.settings, [first, *rest]
        for depth, name in enumerate(path):
            above = model_at(model, path[: depth - 1]).model_fields.get(path[depth - 1])
            if depth and above and get_origin(above.annotation) is dict:
                continue  # a name of the user's own
            valid = [*model_at(model, path[:depth]).model_fields, *(() if depth else others)]
            if name not in valid:
                return f"the study has no such table or setting; {suggest(name, valid)}"
        return ""

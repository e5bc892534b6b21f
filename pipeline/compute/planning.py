"""Cuts a step into cases, and gives each its cache key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from specneed.pipeline.cache.digests import digest_bytes, digest_json
from specneed.pipeline.cache.slices import Labels, Slice, Sliced
from specneed.pipeline.compute.partition import Case, Feed
from specneed.pipeline.inputs.loading import Data
from specneed.pipeline.inputs.parameters import Parameters
from specneed.pipeline.schema.method import ALL, Step
from specneed.pipeline.study.scenarios import Scenario

_SCOPE = ("region", "year")


class _Fed(NamedTuple):
    """One input of one case."""

    digest: str
    slices: tuple[tuple[Labels, Slice], ...]


_NOTHING = _Fed("-", ())


@dataclass
class Planner:
    """Plans one step. Scenarios that share a table share the work on it."""

    step: Step
    version: str
    cases: dict[str, Case] = field(default_factory=dict)
    _grouped: dict[object, dict[Labels, _Fed]] = field(default_factory=dict)

    def plan(self, scenario: Scenario, tables: Mapping[str, Data]) -> dict[Labels, str]:
        """The keys of a scenario's cases, by their labels."""
        step = self.step
        unmade = {step.qualified(t.name): Sliced(t, t.per, {}) for t in step.if_made}
        tables = {**unmade, **tables}
        inputs = {name: tables[step.qualified(name)] for name in step.inputs}
        first = next(iter(inputs.values()), None)
        feeds = {name: self._feed(name, data, first) for name, data in inputs.items()}
        fed = {name: self._group(inputs[name], feed, first) for name, feed in feeds.items()}
        all_labels = sorted(next(iter(fed.values()))) if step.per else [()]
        by_input = []
        for name, feed in feeds.items():
            shared = [step.per.index(column) for column in step.per if column in feed.per]
            by_input.append([fed[name].get(each, _NOTHING) for each in _picked(all_labels, shared)])
        settings, settings_digest = self._settings(scenario)
        prefix = f"{self.version} {settings_digest}"
        keys = {}
        for labels, *parts in zip(all_labels, *by_input, strict=True):
            digests = " ".join([part.digest for part in parts])
            keys[labels] = key = digest_bytes(f"{prefix} {labels!r} {digests}".encode())
            if key not in self.cases:
                slices = {name: part.slices for name, part in zip(inputs, parts, strict=True)}
                self.cases[key] = Case(key, labels, settings, settings_digest, feeds, slices)
        return keys

    def _settings(self, scenario: Scenario) -> tuple[dict[str, Any], str]:
        if self.step.settings is None:
            return {}, ""
        model, plain = scenario.settings, scenario.plain_settings
        if self.step.block and self.step.block not in plain:
            model = self.step.settings()
            plain = model.model_dump(mode="json")
        elif self.step.block:
            model, plain = getattr(model, self.step.block), plain[self.step.block]
        names = self.step.settings.model_fields
        digest = digest_json({name: plain[name] for name in names})
        return {name: getattr(model, name) for name in names}, digest

    def _feed(self, name: str, data: Data, first: Data | None) -> Feed:
        table, used = data.table, self.step.inputs[name]
        if isinstance(data, Sliced):
            per, stamped = data.per, data.per
            if used == per != ():
                return Feed(table, per, ())
        else:
            sliced_by = first.per if isinstance(first, Sliced) and table.scoped else ()
            per = tuple(column for column in sliced_by if column in _SCOPE)
            stamped = _SCOPE if table.scoped else ()
        declared = [c.name for c in table.columns if c.key or c.name in used or ALL[0] in used]
        extra = [column for column in used if column not in (*table.by_name, *ALL)]
        return Feed(table, per, tuple(c for c in [*declared, *extra] if c not in stamped))

    def _group(self, data: Data, feed: Feed, first: Data | None) -> dict[Labels, _Fed]:
        """An input's slices, by the labels that it shares with the step."""
        scopes: tuple[Labels, ...] = ((),)
        if isinstance(data, Parameters) and isinstance(first, Sliced):
            positions = [first.per.index(column) for column in feed.per]
            scopes = tuple(sorted(dict.fromkeys(_picked(list(first.slices), positions))))
        memo = (data, feed.columns, scopes)
        if memo not in self._grouped:
            slices = data.slices if isinstance(data, Sliced) else _resolved(data, feed, scopes)
            if not feed.columns:
                slices = dict.fromkeys(slices, Slice("labels", ()))
            shared = [feed.per.index(column) for column in self.step.per if column in feed.per]
            self._grouped[memo] = _gathered(slices, shared, len(feed.per))
        return self._grouped[memo]


def _picked(labels: list[Labels], positions: list[int]) -> list[Labels]:
    if not labels or positions == list(range(len(labels[0]))):
        return labels
    return [tuple(each[i] for i in positions) for each in labels]


def _gathered(slices: Mapping[Labels, Slice], shared: list[int], width: int) -> dict[Labels, _Fed]:
    keyed = zip(_picked(list(slices), shared), slices.items(), strict=True)
    if len(shared) == width:  # the case's own labels name the slice
        return {labels: _Fed(item[1].digest, (item,)) for labels, item in keyed}
    groups: dict[Labels, list[tuple[Labels, Slice]]] = {}
    for labels, item in keyed:
        groups.setdefault(labels, []).append(item)
    return {
        labels: _Fed(digest_json([(own, each.digest) for own, each in group]), tuple(group))
        for labels, group in groups.items()
    }


def _resolved(data: Parameters, feed: Feed, scopes: tuple[Labels, ...]) -> dict[Labels, Slice]:
    if not any(data.regions) and not any(year is not None for year in data.years):
        return dict.fromkeys(scopes, data.resolve(None, None, feed.columns))
    by_name = (dict(zip(feed.per, scope, strict=True)) for scope in scopes)
    return {
        scope: data.resolve(named.get("region"), named.get("year"), feed.columns)
        for scope, named in zip(scopes, by_name, strict=True)
    }

"""Chooses the sweep for a what-if page: a study's most important inputs, each over a range."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from specneed.flows.analyses.probe import Probe
from specneed.flows.analyses.sensitivity import in_decibels, levers_of, ranked
from specneed.flows.studies import StudyLike
from specneed.flows.studies.opening import load_study
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.study.overrides import split_override

# From the study's own value outwards.
_FACTORS = (1, 1.25, 0.75, 1.5, 0.5, 2, 1.1, 0.9)
_RESTS = (2, 0.5, 3, 0.2, 4, 0.1)  # factors on what a high percentile leaves out
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4)  # of a whole number, and in threes of decibels
_MOST_KEYS = 3
_MOST_VALUES = 7
_STEP_PCT = 25  # wide enough to pass most steps of a rounded result


class WhatIf(NamedTuple):
    overrides: list[str]  # for `run`: the user's own, and a sweep for each key
    own: dict[str, Any]  # the study's value of each swept key


def _candidates(probe: Probe, key: str) -> tuple[str, list[Any]]:
    """The key that an override moves an input with, and values for it, the study's own first."""
    if not key.startswith("scale."):
        own, whole = probe.setting(key), probe.is_whole(key)
    else:
        edit, as_set = probe.edit(key, 1), "set" + key.removeprefix("scale")
        own, whole = probe.own_factor(key), probe.is_whole(as_set)
        if whole or in_decibels(key):  # a factor does not suit them
            own, *others = probe.cells(edit.table, edit.column, edit.labels)
            key = as_set
            if others:
                return key, []
    if key.endswith("percentile") and own > 75:
        return key, [own, *(round(100 - (100 - own) * each, 6) for each in _RESTS)]
    if (whole and abs(own) < len(_SHIFTS) * 2) or in_decibels(key):
        return key, [own + shift * (1 if whole else 3) for shift in _SHIFTS]
    others = [round(own * each) if whole else float(f"{own * each:.3g}") for each in _FACTORS[1:]]
    return key, list(dict.fromkeys([own, *others]))


def _valid(probe: Probe, key: str, values: Sequence[Any], count: int) -> list[Any]:
    outcomes = probe.evaluate([{key: value} for value in values])
    if not outcomes or outcomes[0].figures != probe.baseline():
        return []  # the study's other edits keep this key from giving the study itself
    valid = [value for value, each in zip(values, outcomes, strict=True) if each.figures]
    return valid[:count]


def _valid_together(probe: Probe, ranges: Mapping[str, list[Any]]) -> None:
    """Drop the value that is in most of the refused combinations, until there are none."""
    combinations = [dict(zip(ranges, each, strict=True)) for each in product(*ranges.values())]
    outcomes = probe.evaluate(combinations)  # the sweep then finds them in the cache
    refused = [each for each, found in zip(combinations, outcomes, strict=True) if found.failure]
    while refused:
        blamed = Counter((k, v) for each in refused for k, v in each.items() if v != ranges[k][0])
        ((key, value), _), *_ = blamed.most_common()
        ranges[key].remove(value)
        refused = [each for each in refused if each[key] != value]


def what_if_overrides(
    study: StudyLike,
    overrides: Sequence[str],
    engine: Engine,
    *,
    vary: Sequence[str] = (),
    most_scenarios: int = 125,
    frames: Mapping[str, Any] | None = None,
) -> WhatIf:
    """For the keys in `vary`; or else for the traffic, and the inputs that matter most."""
    with engine.working():
        probe = Probe(load_study(study, overrides, frames), engine)
        levers, figures = levers_of(probe, vary, _STEP_PCT), probe.baseline()
        keys, labels = [lever.key for lever in levers], probe.question.answer(figures)
        if not vary:
            keys = [
                e.lever.key for e in ranked(probe, levers, labels, figures[labels]) if e.matters
            ]
            if traffic := probe.traffic_key():
                keys.insert(0, traffic.format_map(probe.question.labels_in(traffic, labels)))
        most_keys = len(keys) if vary else _MOST_KEYS
        count = max(min(int(most_scenarios ** (1 / most_keys) + 1e-9), _MOST_VALUES), 2)
        ranges: dict[str, list[Any]] = {}
        for asked in dict.fromkeys(keys):
            key, values = _candidates(probe, asked)
            if len(values := _valid(probe, key, values, count)) > 1:
                ranges[key] = values
            elif vary:
                raise InputError(f"no range can be chosen for {asked}; sweep it as KEY=A,B,C")
            if len(ranges) == most_keys:
                break
        if not ranges:
            raise InputError("no input moves this study's answer; sweep one as KEY=A,B,C")
        _valid_together(probe, ranges)
    sweeps = {key: f"{key}={','.join(map(repr, sorted(each)))}" for key, each in ranges.items()}
    typed = {split_override(argument)[0]: argument for argument in overrides}
    return WhatIf(list((typed | sweeps).values()), {key: each[0] for key, each in ranges.items()})

"""Samples uncertain inputs, and gives percentiles of the result and Sobol indices."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from specneed.flows.analyses.distributions import CALL, FORMS, parse_distribution
from specneed.flows.analyses.probe import Analysis, Probe
from specneed.pipeline.runs.tables import swept_column
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.study.overrides import parse_override
from specneed.pipeline.study.scenarios import as_text
from specneed.stages.common.rounding import Floats, at_most

MOST_EVALUATIONS = 100_000
_PERCENTILES = (5, 50, 95)
_RESAMPLES = 200


def split_distributions(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The ordinary overrides, and the distributions by key."""
    overrides, distributions = [], {}
    for argument in arguments:
        key, _, text = argument.rpartition("=")
        call = CALL.fullmatch(text)
        if call and (
            call[1] in FORMS or (key.startswith(("set.", "scale.")) and call[1] != "range")
        ):
            if key in distributions:
                raise InputError(f"{key} is overridden twice; keep one")
            distributions[key] = text
        else:
            overrides.append(argument)
    return overrides, distributions


def _design(count: int, keys: int, seed: int, sobol: bool) -> Floats:
    """Probabilities, shape (evaluations, keys). For Sobol indices: A, B, then A with each of B."""
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    if not sobol:
        return qmc.LatinHypercube(keys, rng=rng).random(count)
    a, b = np.hsplit(qmc.Sobol(2 * keys, rng=rng, bits=52).random(count), 2)
    mixed = [np.where(np.arange(keys) == key, b, a) for key in range(keys)]
    return np.vstack([a, b, *mixed])


def _sobol_rows(values: Floats, keys: Sequence[str], seed: int) -> Iterator[list[Any]]:
    """Saltelli's estimates for one figure, with bootstrap standard errors."""
    from scipy.stats import sobol_indices

    # The figure is given twice, since SciPy fails on one figure with one input.
    blocks = values.reshape(len(keys) + 2, 1, -1).repeat(2, axis=1)
    count = blocks.shape[-1]

    def indices(picked: Any) -> Floats:
        a, b, *mixed = blocks[..., picked]
        given = {"f_A": a, "f_B": b, "f_AB": np.array(mixed)}
        found = sobol_indices(func=given, n=count)  # type: ignore[call-overload, arg-type, unused-ignore]
        return np.reshape([found.first_order, found.total_order], (2, 2, -1))[:, 0]

    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        yield from ([key, *[math.nan] * 4] for key in keys)  # no variance to share out
        return
    draws = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))
    errors = np.std([indices(picked) for picked in draws], axis=0)
    yield from map(list, zip(keys, *indices(np.arange(count)), *errors, strict=True))


def _framed(
    name: str, doc: str, columns: Sequence[Column], rows: Any
) -> tuple[Table, pd.DataFrame]:
    return Table(name, doc, tuple(columns)), pd.DataFrame(rows, columns=[c.name for c in columns])


def _result(
    probe: Probe, base: Mapping[Any, Any], values: Floats, available: Any
) -> tuple[Table, pd.DataFrame]:
    """`values` has the axes (sample, figure). A percentile is a value that did occur."""
    columns = [
        *probe.keys,
        probe.column("base", "The study as it stands"),
        *(
            probe.column(f"p{each}", f"{each} % of the samples need no more")
            for each in _PERCENTILES
        ),
        probe.column("mean", "Of the samples"),
    ]
    statistics = [
        *np.percentile(values, _PERCENTILES, axis=0, method="inverted_cdf"),
        values.mean(axis=0),
    ]
    if available is not None:
        columns.append(
            Column("sufficient_pct", unit="%", doc="Samples that the spectrum suffices for")
        )
        statistics.append(100 * at_most(values, np.reshape(available, (-1, 1))).mean(axis=0))
    rows = [
        [*labels, base[labels][0], *own] for labels, *own in zip(base, *statistics, strict=True)
    ]
    return _framed("result", "Percentiles of the result over the samples", columns, rows)


def _samples(
    probe: Probe, variations: Sequence[Mapping[str, Any]], labels: Sequence[Any], figures: Floats
) -> tuple[Table, pd.DataFrame]:
    drawn = [swept_column(key, [each[key] for each in variations]) for key in variations[0]]
    columns = [
        Column("sample", "integer", key=True),
        *probe.keys,
        *drawn,
        probe.column("result", "The headline figure"),
        probe.column("unrounded", "The same without rounding up"),
    ]
    rows = [
        [
            number,
            *own,
            *(as_text(each[c.name]) if c.kind == "text" else each[c.name] for c in drawn),
            *pair,
        ]
        for number, (each, pairs) in enumerate(zip(variations, figures, strict=True), 1)
        for own, pair in zip(labels, pairs, strict=True)
    ]
    return _framed("samples", "Each sample's inputs and result", columns, rows)


def _sobol(
    probe: Probe, keys: Sequence[str], labels: Sequence[Any], values: Floats, seed: int
) -> tuple[Table, pd.DataFrame]:
    docs = {
        "first_order": "Share of the variance that this input causes alone",
        "total_order": "The same with all its interactions",
        "first_order_error": "Bootstrap standard error",
        "total_order_error": "Bootstrap standard error",
    }
    columns = [*probe.keys, label("input", "Uncertain key")]
    columns += [Column(name, doc=doc, nullable=True) for name, doc in docs.items()]
    rows = [
        [*own, *row]
        for own, figure in zip(labels, values.T, strict=True)
        for row in _sobol_rows(figure, keys, seed)
    ]
    return _framed("sobol", "Sobol indices; empty where the result does not vary", columns, rows)


def _replaced(probe: Probe, keys: Sequence[str]) -> list[str]:
    """A distribution neither multiplies the study's own factor nor yields to an override."""
    factors = (e for e in probe.scenario.edits if e.action == "scale" and e.value != 1)
    given = {edit.key for edit in factors}
    given |= {parse_override(argument).key for argument in probe.study.overrides}
    return [
        f"the value given for {key} holds only for the base; its distribution replaces it"
        for key in keys
        if key in given
    ]


def prepare(
    probe: Probe,
    distributions: Mapping[str, str],
    samples: int,
    seed: int,
    sobol: bool,
    available: float | None,
) -> Callable[[], Analysis]:
    if not distributions:
        raise InputError(
            'give a distribution, such as "scale.market.users_per_km2=uniform(0.8,1.2)", here or'
            " under `uncertainty:` in the study"
        )
    if samples < 2 or seed < 0:
        raise InputError("there must be 2 samples or more, and a seed of 0 or more")
    if available is not None and not math.isfinite(available):
        raise InputError(f"say how many {probe.unit} are available with a finite number")
    count = 2 ** math.ceil(math.log2(samples)) if sobol else samples
    if count * (len(distributions) + 2 if sobol else 1) > MOST_EVALUATIONS:
        raise InputError(
            f"that is beyond the limit of {MOST_EVALUATIONS:,} runs; use fewer samples"
        )
    keys = sorted(distributions, key=lambda key: (not key.startswith("set."), key))
    quantiles = [parse_distribution(key, distributions[key], probe.is_whole(key)) for key in keys]
    design = _design(count, len(keys), seed, sobol)
    drawn = [quantile(chances) for quantile, chances in zip(quantiles, design.T, strict=True)]
    variations = [dict(zip(keys, values, strict=True)) for values in zip(*drawn, strict=True)]
    spectrum: Any = available
    if available is None:
        sampled = probe.limit_key in keys
        spectrum = drawn[keys.index(probe.limit_key)][:count] if sampled else probe.limit

    def analyse() -> Analysis:
        base = probe.baseline().figures
        outcomes = probe.evaluate(variations)
        # Leaving samples out would bend the percentiles.
        if failures := [
            o.failure or "it has no result" for o in outcomes if base.keys() - o.figures
        ]:
            raise InputError(
                f"{len(failures):,} of the samples are no valid input; narrow the distributions."
                f" The first: {failures[0]}"
            )
        figures = np.array([[outcome.figures[labels] for labels in base] for outcome in outcomes])
        tables = [
            _result(probe, base, figures[:count, :, 0], spectrum),
            _samples(probe, variations[:count], list(base), figures[:count]),
        ]
        if sobol:
            tables.append(_sobol(probe, keys, list(base), figures[..., 0], seed))
        stated_as = "; ".join(f"{key} ~ {distributions[key]}" for key in keys)
        findings = [f"{count:,} samples with seed {seed}, of the independent inputs {stated_as}."]
        if probe.where:
            findings.append(f"The figure is the {' '.join(probe.where.values())}.")
        if isinstance(spectrum, int | float):
            findings.append(f"sufficient_pct is against {spectrum:g} {probe.unit}.")
        warned = [each.new_warnings[0] for each in outcomes[:count] if each.new_warnings]
        warning = f"{len(warned):,} of the samples have warnings of their own. The first: "
        warnings = [*_replaced(probe, keys), *(warning + text for text in warned[:1])]
        return Analysis(tables, findings, warnings)

    return analyse

"""Samples uncertain inputs, and gives percentiles of the result and Sobol indices."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from specneed.flows.analyses.distributions import CALL, FORMS, parse_distribution
from specneed.flows.analyses.figures import Figure, Labels, Question
from specneed.flows.analyses.probe import Analysis, Outcome, Probe, framed, gist
from specneed.flows.presenting.formatting import amount
from specneed.pipeline.runs.tables import swept_column
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.study.overrides import split_override
from specneed.pipeline.study.scenarios import as_text
from specneed.stages.common.rounding import Floats

MOST_EVALUATIONS = 100_000
_PERCENTILES = (5, 50, 95)
_RESAMPLES = 200
_MOST_WARNINGS = 5


def split_distributions(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The ordinary overrides, and the distributions by key."""
    overrides, distributions = [], {}
    for argument in arguments:
        key, text = split_override(argument)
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

    if not np.ptp(values) > 1e-9 * np.abs(values).max():
        yield from ([key, *[math.nan] * 4] for key in keys)  # no variance to share out
        return
    draws = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))
    errors = np.std([indices(picked) for picked in draws], axis=0)
    yield from map(list, zip(keys, *indices(np.arange(count)), *errors, strict=True))


def _result(
    question: Question, base: Mapping[Labels, Figure], samples: Sequence[Sequence[Figure]]
) -> tuple[Table, pd.DataFrame]:
    """`samples` has the axes (sample, figure). A percentile is a value that did occur."""
    columns = [
        *question.keys,
        question.column("base", "Study", "The study as it stands"),
        *(
            question.column(f"p{p}", f"P{p}", f"{p} % of the samples are no higher")
            for p in _PERCENTILES
        ),
        question.column("mean", "Mean", "Of the samples"),
    ]
    # A sample with nothing to measure lies beyond all the others, on the good side.
    values = question.headline.sign * np.array([[each.badness for each in row] for row in samples])
    found = [
        *np.percentile(values, _PERCENTILES, axis=0, method="inverted_cdf"),
        values.mean(axis=0),
    ]
    statistics = [np.where(np.isfinite(each), each, np.nan) for each in found]
    fits = np.array([[each.fits for each in row] for row in samples], dtype=float)
    if not np.isnan(fits).all():
        doc = "Samples in which the result is within its limit"
        columns.append(Column("sufficient_pct", unit="%", title="Fits in", doc=doc, nullable=True))
        statistics.append(100 * fits.mean(axis=0))
    rows = [
        [*labels, base[labels].value, *own] for labels, *own in zip(base, *statistics, strict=True)
    ]
    return framed("result", "Percentiles of the result over the samples", columns, rows)


def _samples(
    question: Question,
    variations: Sequence[Mapping[str, Any]],
    labels: Sequence[Labels],
    samples: Sequence[Sequence[Figure]],
) -> tuple[Table, pd.DataFrame]:
    drawn = [swept_column(key, [each[key] for each in variations]) for key in variations[0]]
    columns = [
        Column("sample", "integer", key=True),
        *question.keys,
        *drawn,
        question.column("result", "Result", "The headline figure"),
        question.column("unrounded", "Unrounded", "The same without rounding up"),
    ]
    rows = [
        [
            number,
            *own,
            *(as_text(each[c.name]) if c.kind == "text" else each[c.name] for c in drawn),
            figure.value,
            figure.unrounded,
        ]
        for number, (each, figures) in enumerate(zip(variations, samples, strict=True), 1)
        for own, figure in zip(labels, figures, strict=True)
    ]
    return framed("samples", "Each sample's inputs and result", columns, rows)


def _sobol(
    question: Question, keys: Sequence[str], labels: Sequence[Labels], values: Floats, seed: int
) -> tuple[Table, pd.DataFrame]:
    indices = (
        ("first_order", "Alone", "Share of the variance that this input causes alone"),
        ("total_order", "With interactions", "The same with all its interactions"),
        ("first_order_error", "Error, alone", "Bootstrap standard error"),
        ("total_order_error", "Error, with interactions", "Bootstrap standard error"),
    )
    columns = [*question.keys, label("input", "Uncertain key", title="Input")]
    columns += [Column(name, title=title, doc=doc, nullable=True) for name, title, doc in indices]
    rows = [
        [*own, *row]
        for own, figure in zip(labels, values.T, strict=True)
        for row in _sobol_rows(figure, keys, seed)
    ]
    return framed("sobol", "Sobol indices; empty where the result does not vary", columns, rows)


def _answer(
    question: Question,
    base: Mapping[Labels, Figure],
    samples: Sequence[Sequence[Figure]],
    result: pd.DataFrame,
) -> str:
    labels = question.answer(base)
    low, median, high = result.iloc[list(base).index(labels), len(labels) + 1 :][:3]
    low, median, high = map(question.amount, (low, median, high))
    text = (
        f"{question.describe(labels)} is from {low} to {high} in nine samples of ten, with a median"
        f" of {median}"
    )
    if question.headline.answer == "best":
        samples = [[row[list(base).index(labels)]] for row in samples]
    figures = [figure for row in samples for figure in row]
    if all(figure.fits is not None for figure in figures):
        share = 100 * np.mean([all(figure.fits for figure in row) for row in samples])
        subject = "it meets" if len(samples[0]) == 1 else "all the figures meet"
        text += f"; {subject} {question.limit_of(figures)}"
        text += f" in {amount(share, '%', digits=2, against=100)} of the samples"
    return text + "."


def _replaced(probe: Probe, keys: Sequence[str]) -> list[str]:
    """A distribution neither multiplies the study's own factor nor yields to an override."""
    factors = (e for e in probe.scenario.edits if e.action == "scale" and e.value != 1)
    given = {edit.key for edit in factors}
    given |= {split_override(argument)[0] for argument in probe.study.overrides}
    return [
        f"the value given for {key} holds only for the base; its distribution replaces it"
        for key in keys
        if key in given
    ]


def _warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """One of each kind."""
    kinds: dict[str, list[str]] = {}
    for outcome in outcomes:
        for kind, text in {gist(text): text for text in outcome.new_warnings}.items():
            kinds.setdefault(kind, []).append(text)
    commonest = sorted(kinds.values(), key=len, reverse=True)[:_MOST_WARNINGS]
    return [f"in {len(texts):,} of the samples, such as: {texts[0]}" for texts in commonest]


def prepare(
    probe: Probe,
    distributions: Mapping[str, str],
    samples: int,
    seed: int,
    sobol: bool,
) -> Callable[[], Analysis]:
    if not distributions:
        raise InputError(
            'give a distribution, such as "scale.market.users_per_km2=uniform(0.8,1.2)", here or'
            " under `uncertainty:` in the study"
        )
    if samples < 2 or seed < 0:
        raise InputError("there must be 2 samples or more, and a seed of 0 or more")
    count = 2 ** math.ceil(math.log2(samples)) if sobol else samples
    if count * (len(distributions) + 2 if sobol else 1) > MOST_EVALUATIONS:
        raise InputError(
            f"that is beyond the limit of {MOST_EVALUATIONS:,} runs; use fewer samples"
        )
    # A key's draws do not depend on where it was typed; the order of the edits does.
    keys = sorted(distributions, key=lambda key: (not key.startswith("set."), key))
    quantiles = [parse_distribution(key, distributions[key], probe.is_whole(key)) for key in keys]
    design = _design(count, len(keys), seed, sobol)
    drawn = {key: quantile(p) for key, quantile, p in zip(keys, quantiles, design.T, strict=True)}
    variations = [{key: drawn[key][row] for key in distributions} for row in range(len(design))]
    question = probe.question

    def analyse() -> Analysis:
        base = probe.baseline()
        outcomes = probe.evaluate(variations)
        # Leaving samples out would bend the percentiles.
        if failures := [
            o.failure or "it has no result" for o in outcomes if base.keys() - o.figures
        ]:
            raise InputError(
                f"{len(failures):,} of the samples are no valid input; narrow the distributions."
                f" The first: {failures[0]}"
            )
        figures = [[outcome.figures[labels] for labels in base] for outcome in outcomes]
        own = figures[:count]
        tables = [
            _result(question, base, own),
            _samples(question, variations[:count], list(base), own),
        ]
        if sobol:
            values = np.array([[figure.value for figure in row] for row in figures])
            tables.append(_sobol(question, keys, list(base), values, seed))
        stated_as = "; ".join(f"{key} ~ {text}" for key, text in distributions.items())
        findings = [
            _answer(question, base, own, tables[0][1]),
            f"{count:,} samples with seed {seed}, of the independent inputs {stated_as}.",
        ]
        return Analysis(tables, findings, [*_replaced(probe, keys), *_warnings(outcomes[:count])])

    return analyse

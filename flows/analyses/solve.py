"""The inverse question: for which values of one input is the result within its limit?"""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import groupby

import pandas as pd

from specneed.flows.analyses.figures import SURELY_EXCEEDS, SURELY_FITS, Question
from specneed.flows.analyses.probe import Analysis, Probe, framed
from specneed.flows.analyses.search import Bracket, Point, Search
from specneed.flows.presenting.formatting import number
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, Table, label

_DEFAULT_SPAN = 64  # times down and up
_MOST_STRETCHES = 3  # in a sentence


def _range(probe: Probe, key: str, between: Sequence[float] | None) -> Bracket:
    whole = probe.is_whole(key)
    if between is not None:
        low, high = between
        if not -math.inf < low < high < math.inf or (whole and (low % 1 or high % 1)):
            raise InputError(f"--between takes two rising numbers that {key} can have")
        return low, high
    centre = 1 if key.startswith("scale.") else probe.settings.get(key)
    if centre is None or type(centre) not in (int, float) or centre <= 0:
        raise InputError(f"say where to look for {key} with --between LOW HIGH")
    low = centre / _DEFAULT_SPAN
    return max(int(low), 1) if whole else low, centre * _DEFAULT_SPAN


def _evaluator(
    probe: Probe, key: str, year: int | None
) -> Callable[[Sequence[float]], list[Point | str]]:
    def evaluate(values: Sequence[float]) -> list[Point | str]:
        points: list[Point | str] = []
        for outcome in probe.evaluate([{key: value} for value in values]):
            if not outcome.figures:
                points.append(outcome.failure or "it has no result")
                continue
            figures = reversed(probe.question.in_year(outcome.figures, year).items())
            pick = max if probe.question.headline.answer == "worst" else min
            deciding = pick(figures, key=lambda item: (not item[1].fits, item[1].excess))
            points.append(Point(*deciding, outcome.new_warnings))
        return points

    return evaluate


def _nearest(search: Search, verdict: int, crossing: float, towards: float) -> float:
    """The first value with the verdict, from one end of a crossing on through the other."""
    ahead = [value for value in search.points if (value - crossing) * (towards - crossing) > 0]
    side = search.fits(towards)
    for value in sorted(ahead, key=lambda value: abs(value - crossing)):
        if search.fits(value) != side:
            break
        if search.points[value].figure.verdict == verdict:
            return value
    return math.nan


def _result(question: Question, search: Search, key: str) -> tuple[Table, pd.DataFrame]:
    def at(value: float) -> list[float]:
        return [value, search.points[value].figure.value]

    columns = [
        label("input", "The key that was solved for", title="Input"),
        Column("outcome", "text", choices=("solved", "always fits", "never fits")),
        Column("fits_at", doc="A value at which the result fits", nullable=True),
        question.column("fitting", "Result there", "The result where it fits"),
        Column("exceeds_at", title="Fails at", doc="A value at which it does not", nullable=True),
        question.column("exceeding", "Result then", "The result where it does not"),
    ]
    pairs = [sorted(each, key=search.fits, reverse=True) for each in search.crossings()]
    rows = [[key, "solved", *at(fits), *at(fails)] for fits, fails in pairs]
    if not rows and search.fits(worst := max(search.points, key=search.excess)):
        rows = [[key, "always fits", *at(worst), None, None]]
    rows = rows or [[key, "never fits", None, None, *at(min(search.points, key=search.excess))]]
    if pairs and search.points[pairs[0][0]].figure.verdict is not None:
        columns += [
            Column(name, title=title, doc=f"The nearest value {doc}", nullable=True)
            for name, title, doc in (
                ("surely_fits_at", "Surely fits at", "that fits with the study's confidence"),
                ("surely_exceeds_at", "Surely fails at", "that fails with that confidence"),
            )
        ]
        for row, (fits, fails) in zip(rows, pairs, strict=True):
            row.append(_nearest(search, SURELY_FITS, fails, fits))
            row.append(_nearest(search, SURELY_EXCEEDS, fits, fails))
    doc = "Neighbouring values of the input, at which the result fits and does not"
    return framed("result", doc, columns, rows)


def _points(question: Question, search: Search) -> tuple[Table, pd.DataFrame]:
    columns = [
        Column("value", key=True),
        question.column("result", "Result", "Of the figure that decides"),
        Column("fits", "flag"),
        question.column("limit", "Limit", "What that is held against"),
    ]
    figures = {value: point.figure for value, point in search.points.items()}
    rows: list[list[object]] = [[value, f.value, f.fits, f.limit] for value, f in figures.items()]
    if any(figure.verdict is not None for figure in figures.values()):
        columns.append(verdict := question.table.by_name[question.headline.verdict])
        for row, figure in zip(rows, figures.values(), strict=True):
            row.append(verdict.choices[figure.verdict or SURELY_FITS])
    return framed("points", "Every value that was tried and is valid", columns, rows)


def _inwards(value: float, rounding: str) -> float:
    """With the four digits that the search earns, and rounded into the stretch that fits."""
    return float(Context(4, rounding).create_decimal(f"{value:.12g}"))


def _stretches(
    search: Search, holds: Callable[[float], bool], shown: Callable[[float], str], scale: float = 1
) -> str:
    """Where along the input something holds, such as `up to 2 km`. Empty if nowhere."""
    first, *_, last = [*search.points] * 2
    texts = []
    for own in [list(values) for inside, values in groupby(search.points, holds) if inside]:
        low, high = own[0] / scale, own[-1] / scale
        if (ends := (_inwards(low, ROUND_CEILING), _inwards(high, ROUND_FLOOR)))[0] < ends[1]:
            low, high = ends
        if own[0] == first:
            texts.append("everywhere" if own[-1] == last else f"up to {shown(high)}")
        else:
            texts.append(
                f"at {shown(low)} or more"
                if own[-1] == last
                else f"from {shown(low)} to {shown(high)}"
            )
    return " and ".join(texts[:_MOST_STRETCHES]) + " and elsewhere" * (len(texts) > _MOST_STRETCHES)


def _answer(probe: Probe, search: Search, key: str, is_traffic: bool) -> str:
    question, points = probe.question, search.points
    limit = question.limit_of(point.figure for point in points.values())
    factor = probe.own_factor(key) if is_traffic else None
    what, scale = ("traffic", factor) if factor else (question.titles.key(key), 1.0)

    def shown(value: float) -> str:
        return (
            f"{number(value)} times the study's" if factor else question.titles.choice(key, value)
        )

    subject = question.describe(None)
    if search.crossings():
        text = (
            f"{subject} meets {limit} with {what} {_stretches(search, search.fits, shown, scale)}"
        )
    else:
        low, high = (shown(float(f"{end / scale:.3g}")) for end in (min(points), max(points)))
        meets = "meets" if search.fits(min(points)) else "does not meet"
        text = f"{subject} {meets} {limit} with any {what} from {low} to {high}"
    if any(map(search.fits, points)) and points[min(points)].figure.verdict is not None:
        sure = _stretches(search, lambda v: points[v].figure.verdict == SURELY_FITS, shown, scale)
        confidence = f"{number(probe.settings[question.headline.confidence])} % confidence"
        text += f"; with {confidence}, {sure or 'nowhere yet: that needs more samples'}"
    return text + "."


def _details(question: Question, search: Search, key: str) -> Iterator[str]:
    def where(value: float) -> str:
        labels, figure, _ = search.points[value]
        result = question.amount(figure.value, against=figure.limit)
        return f", where {question.describe(labels)} is {result}"

    for bracket in search.crossings():
        fits, fails = sorted(bracket, key=search.fits, reverse=True)
        # A smooth result reads the same on both sides.
        first = f"{key}={number(fits)}" + where(fits) * (where(fits) != where(fails))
        yield f"It fits at {first}, and fails at {key}={number(fails)}{where(fails)}."
    if search.refused:
        value, reason = next(iter(search.refused.items()))
        valid = f"from {number(min(search.points))} to {number(max(search.points))}"
        yield f"The search covers {key} {valid}; {number(value)} is refused: {reason}"


def _warnings(question: Question, search: Search, key: str) -> Iterator[str]:
    points, crossings = search.points, search.crossings()
    ends = dict.fromkeys([min(points), max(points)])
    searched = f"{key} from {' to '.join(map(number, ends))}"
    if not crossings and search.fits(min(points)):
        yield f"no solution: the result fits for {searched}; widen --between"
    elif not crossings:
        best = question.amount(points[min(points, key=search.excess)].figure.value)
        yield f"no solution: the result does not fit for {searched}; at best it is {best}"
    if len({(point.figure.badness, point.figure.unrounded) for point in points.values()}) == 1:
        yield f"{key} does not move the result"
    # The noise of a random figure matters only if it brings a second crossing.
    is_random = points[min(points)].figure.verdict is not None
    if len(crossings) > 1 or not (is_random or search.is_monotonic()):
        yield (
            f"the result is not monotonic in {key}, so values beyond a bracket may fit or fail"
            " again; see the table points"
        )
    for value in [max(bracket, key=search.fits) for bracket in crossings] or ends:
        yield from (f"at {key}={number(value)}: {text}" for text in points[value].warnings)


def prepare(
    probe: Probe, key: str | None, between: Sequence[float] | None, year: int | None
) -> Callable[[], Analysis]:
    question, traffic = probe.question, probe.traffic_key()
    no_limit = InputError(f"give the limit of the result{question.in_unit} with --available")
    if not question.has_limit(probe.scenario.settings):
        raise no_limit
    if not (asked := key or traffic):
        raise InputError("say which input to solve for with --for KEY")
    span = _range(probe, asked, between)

    def analyse() -> Analysis:
        base, solved_for = question.in_year(probe.baseline(), year), asked
        if any(figure.fits is None for figure in base.values()):
            raise no_limit
        if asked == traffic:
            labels = question.labels_in(asked, question.answer(base))
            question.narrow(labels)
            solved_for = asked.format_map(labels)
        search = Search(_evaluator(probe, solved_for, year), span, probe.is_whole(solved_for))
        if not search.points:
            reason = next(iter(search.refused.values()))
            raise InputError(f"no value of {solved_for} is valid: {reason}")
        answer = _answer(probe, search, solved_for, asked == traffic)
        if year is not None:
            answer = f"In {year}: {answer}"
        return Analysis(
            [_result(question, search, solved_for), _points(question, search)],
            [answer, *_details(question, search, solved_for)],
            list(_warnings(question, search, solved_for)),
        )

    return analyse

"""The figures that an analysis looks at: the method's headline, or a part of it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from specneed.flows.presenting.formatting import amount, joined, number
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.settings import Settings
from specneed.pipeline.schema.tables import Column, Table
from specneed.pipeline.schema.titles import Titles
from specneed.stages.common.rounding import at_most

Labels = tuple[Any, ...]
SURELY_FITS, UNDECIDED, SURELY_EXCEEDS = range(3)


class Figure(NamedTuple):
    value: float  # NaN if there is nothing to measure, such as no interference at all
    unrounded: float
    badness: float  # larger is worse, whichever way the value runs
    limit: float | None
    fits: bool | None  # None without a limit
    excess: float  # how far on the wrong side of the limit; negative on the right one
    verdict: int | None  # of a random figure


def setting_of(settings: Settings, key: str) -> Any:
    """None if there is no such setting."""
    found: Any = settings
    for name in key.split("."):
        found = getattr(found, name, None)
    return found


class Question:
    """Which rows of which table are asked about, and what they are held against."""

    def __init__(self, method: Method, headline: Headline, available: float | None) -> None:
        self.headline = headline
        self.titles = Titles(method)
        self.available = available
        self.unit = self.table.by_name[headline.value].unit
        self.name = self.titles.column(headline.value, headline.table)
        if available is not None and not math.isfinite(available):
            raise InputError(f"--available takes a finite number{self.in_unit}")

    @property
    def in_unit(self) -> str:
        return f", in {self.unit}" if self.unit else ""

    @property
    def table(self) -> Table:
        return self.titles.outputs[self.headline.table]

    @property
    def keys(self) -> list[Column]:
        """What tells the figures apart."""
        return [c for c in self.table.columns if c.key and c.name not in self.headline.where]

    def narrow(self, labels: Mapping[str, str], table: str = "") -> None:
        old = self.headline
        without = {key: label for key, label in old.without.items() if key not in labels}
        where = {**old.where, **labels}
        self.headline = replace(old, table=table or old.table, where=where, without=without)

    def pick(self, scope: str, rows: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
        """`scope` is a label, or several joined by `/`. `rows` has the tables that it may be in."""
        known: dict[str, None] = {}
        for table, own in rows.items():
            keys = [
                c.name for c in self.titles.outputs[table].columns if c.key and c.kind == "text"
            ]
            known |= {row[key]: None for key in keys for row in own}
            for parts in ([scope], scope.split("/")):
                for row in own:
                    labels: dict[str, str] = {}
                    for part in parts:
                        free = (key for key in keys if key not in labels and row[key] == part)
                        labels[next(free, "")] = part
                    if "" not in labels:
                        return self.narrow(labels, table)
        raise InputError(
            f"the result has no scope {scope!r}; {suggest(scope, filter(None, known))}"
        )

    def has_limit(self, settings: Settings) -> bool:
        """Whether there may be one; a column can still be empty."""
        in_table = {self.headline.limit, self.headline.fits} & self.table.by_name.keys()
        return bool(in_table) or self._limit({}, settings) is not None

    def _limit(self, row: Mapping[str, Any], settings: Settings) -> float | None:
        key = self.headline.limit
        if self.available is not None:
            return self.available
        limit: float | None = row[key] if key in row else setting_of(settings, key)
        return limit

    def figures(
        self, rows: Iterable[Mapping[str, Any]], settings: Settings
    ) -> dict[Labels, Figure]:
        headline, keys, figures = self.headline, self.keys, {}
        for row in rows:
            verdict, value = row.get(headline.verdict), row[headline.value]
            if value is None and verdict is not None:
                value = math.nan
            if not headline.holds({**row, headline.value: value}):
                continue
            badness = -math.inf if math.isnan(value) else headline.sign * value
            limit = self._limit(row, settings)
            bound = headline.sign * (limit or 0)
            fits = None if limit is None else badness < bound or bool(at_most(badness, bound))
            rank = None
            if self.available is None:  # the method's own judgement is of its own limit
                fits = fits if row.get(headline.fits) is None else row[headline.fits]
                rank = verdict and self.table.by_name[headline.verdict].choices.index(verdict)
            unrounded = value if row.get(headline.unrounded) is None else row[headline.unrounded]
            figure = Figure(value, unrounded, badness, limit, fits, badness - bound, rank)
            figures[tuple(row[key.name] for key in keys)] = figure
        return figures

    def in_year(self, figures: Mapping[Labels, Figure], year: int | None) -> dict[Labels, Figure]:
        """All of them, if no year is given."""
        years = {labels: self.named(labels).get("year") for labels in figures}
        if year is not None and year not in years.values():
            remedy = suggest(str(year), map(str, filter(None, years.values())))
            raise InputError(f"the result has no year {year}; {remedy}")
        return {labels: each for labels, each in figures.items() if year in (None, years[labels])}

    def answer(self, figures: Mapping[Labels, Figure]) -> Labels:
        """Among equals the figure without rounding decides, and then the last wins."""
        sign, pick = self.headline.sign, max if self.headline.answer == "worst" else min
        return pick(
            reversed([*figures]), key=lambda k: (figures[k].badness, sign * figures[k].unrounded)
        )

    def named(self, labels: Labels) -> dict[str, Any]:
        return dict(zip((key.name for key in self.keys), labels, strict=True))

    def labels_in(self, template: str, labels: Labels) -> dict[str, Any]:
        """Those of a figure's labels that a key names in braces."""
        named = {**self.headline.where, **self.named(labels)}
        return {key: label for key, label in named.items() if f"{{{key}}}" in template}

    def describe(self, labels: Labels | None) -> str:
        """One figure, such as `Spectrum (total, 2033)`, or all of them."""
        named = {**self.headline.where, **(self.named(labels) if labels else {})}
        place = self.titles.place(named, *named)
        return self.name + f" ({place})" * bool(place)

    def amount(self, value: float, **options: Any) -> str:
        return "none" if math.isnan(value) else amount(value, self.unit, **options)

    def limit_of(self, figures: Iterable[Figure]) -> str:
        """In words, with its value if that is the same for all and it alone decides."""
        limit, *others = {figure.limit for figure in figures}
        own = self.available is None and self.headline.fits
        if limit is None or others or own:
            return self.headline.fits_words if own else "the limit"
        return f"the limit of {joined(number(limit), self.unit)}"

    def column(self, stem: str, title: str, doc: str) -> Column:
        """A column in the headline's unit, which its name carries."""
        suffix = f"_{self.unit.lower()}" if self.unit.isalpha() else ""
        return Column(stem + suffix, unit=self.unit, title=title, doc=doc, nullable=True)

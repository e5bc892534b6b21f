"""The scenarios of a sweep in a sentence and in a table."""

from collections import Counter
from functools import cached_property

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import earned, joined, span
from specneed.flows.presenting.headline import figures_of
from specneed.flows.presenting.sheets import MOST_ROWS
from specneed.flows.presenting.view import Row, View
from specneed.flows.presenting.wording import Wording
from specneed.pipeline.runs.stored import record_of, table_entry
from specneed.pipeline.schema.headline import Headline


class Scenarios:
    """A run's scenarios, each with the figure that is its answer."""

    def __init__(self, wording: Wording, headline: Headline) -> None:
        self.run, self.wording, self.headline = wording.run, wording, headline
        self.figures = figures_of(self.run, headline)
        self.title, self.unit = wording.column(headline.value, headline.table), self.figures.unit
        self.answers: dict[str, Row] = {
            name: row for name in self.figures.by_scenario if (row := self.figures.answer(name))
        }
        self.values: dict[str, float] = {
            name: row[headline.value] for name, row in self.answers.items()
        }
        self.failures: dict[str, str] = {
            each["name"]: each["failure"]
            for each in record_of(self.run)["scenarios"]
            if each["failure"]
        }

    @cached_property
    def keys(self) -> list[str]:
        """The swept ones."""
        return list(next(iter(self.wording.swept.values())))

    @property
    def worst(self) -> str:
        computed = next(name for name in self.wording.swept if name not in self.failures)
        return max(self.values, key=lambda n: self.headline.sign * self.values[n], default=computed)

    @cached_property
    def telling(self) -> list[str]:
        """The keys of the figures that say something: the year, and those that vary."""
        rows = [row for rows in self.figures.by_scenario.values() for row in rows]
        return [
            k
            for k in self.figures.keys
            if len({r[k] or 0 for r in rows}) > 1 or (k == "year" and rows and rows[0][k])
        ]

    def place(self, row: Row) -> str:
        return self.wording.place(row, *self.telling)

    @property
    def limit_title(self) -> str:
        return self.wording.column(self.headline.limit, self.headline.table)

    def limit(self, name: str, row: Row | None = None) -> float | None:
        """What the scenario's answer, or another of its rows, is held against."""
        if not self.headline.limit or name not in self.answers:
            return None
        row, key = row or self.answers[name], self.headline.limit
        found = row[key] if key in row else View(self.run, name).setting(key)
        return None if found is None else float(found)

    @cached_property
    def interval_title(self) -> str:
        key = self.headline.confidence
        levels = {(key and View(self.run, name).setting(key)) or 95 for name in self.answers}
        return f"{levels.pop():g} % interval" if len(levels) == 1 else "Interval"

    def interval(self, row: Row) -> tuple[float, float] | None:
        ends = [row.get(name) for name in self.headline.interval]
        return (ends[0], ends[1]) if ends and ends[0] is not None and ends[1] is not None else None

    def ends(self, row: Row) -> str:
        """Its interval in words, without the unit. Few samples may give only one end."""
        if both := self.interval(row):
            return span(*both, self.unit).removesuffix(f" {self.unit}")
        ends = zip(("from", "up to"), map(row.get, self.headline.interval), strict=False)
        return "".join(f"{side} {earned(end, self.unit)}" for side, end in ends if end is not None)

    def figure(self, row: Row, against: float | None = None) -> str:
        """With the digits that its interval earns."""
        low, high = self.interval(row) or (0, 0)
        return earned(row[self.headline.value], self.unit, error=(high - low) / 2, against=against)

    def range(self) -> tuple[str, str]:
        """The scenarios with the least and the largest answer."""
        value = self.values.__getitem__
        return min(self.values, key=value), max(self.values, key=value)

    def sentence(self) -> str:
        least, most = self.range()
        low, high = (joined(self.figure(self.answers[name]), self.unit) for name in (least, most))
        count, named = f"{len(self.values):,} scenarios", self.wording.named
        if low == high:
            return f"{self.title} is {low} in each of the {count}.{self._verdicts()}"
        ends = f"from {low} ({named(least)}) to {high} ({named(most)})"
        return f"{self.title} ranges {ends} over {count}.{self._verdicts()}"

    def _verdicts(self) -> str:
        """A random figure's ends say little without them."""
        column = self.headline.verdict
        counts = Counter(row[column] for row in self.answers.values() if row.get(column))
        told = [
            f"{self.wording.label(column, each)} in {count:,}" for each, count in counts.items()
        ]
        if len(counts) == 1:
            return f" The verdict is {self.wording.label(column, *counts)} in all."
        return f" The verdict is {', '.join(told)}." * bool(told)

    def _row(self, name: str) -> Row:
        row, limit = self.answers[name], self.limit(name)
        value, decided = row[self.headline.value], self.headline.verdict or self.headline.fits
        return {
            "scenario": self.wording.own_name(name),
            **self.wording.swept[name],
            **{key: row[key] for key in self.telling},
            self.headline.value: self.figure(row, limit),
            self.interval_title: self.ends(row),
            **{column: row.get(column) for column in (*self.headline.beside, decided)},
            # Where something else decides, a margin of the total could contradict it.
            "Margin": None if limit is None or decided else self.headline.sign * (limit - value),
        }

    def sheet(self) -> Sheet:
        names, rest, half = list(self.values), "", MOST_ROWS // 2
        if len(names) > MOST_ROWS:
            rest = f"These are the {half} largest and the {half} smallest of {len(names):,}."
            rest += f" `specneed show RUN {self.headline.table} --csv` prints all."
            names.sort(key=lambda name: -self.values[name])
            names = names[:half] + names[-half:]
        rows = [self._row(name) for name in names]
        headers = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)]
        units = dict(table_entry(self.run, self.headline.table)["units"])
        units |= {self.interval_title: self.unit, "Margin": self.unit}
        return Sheet(
            "The answer of each scenario",
            headers,
            [[row[name] for name in headers] for row in rows],
            units,
            rest,
            keys=["scenario", *self.keys],
            table=self.headline.table,
        )

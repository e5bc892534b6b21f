"""Finds rows that hold others, by their names, their figures and their codes."""

import re
from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.frames import to_frame
from specneed.pipeline.schema.tables import ROW, Table

_TOTALS = "(grand|sub)?[ -]?totals?|totale|sum|summe|(ins)?gesamt|ensemble|razem|ogółem|итого|всего"
# The groups of countries of the World Bank and Eurostat.
_GROUPS = (
    r"world|arab world|euro area.*|european union.*|oecd( members)?|.* income\)?|.*\b(ida|ibrd)\b.*"
    r"|.* small states|.*-demographic dividend|(east|south) asia.*|sub-saharan africa.*"
    r"|europe & central asia.*|latin america &.*|middle east.*north africa.*|north america"
)
_GROUP_CODES = (
    "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX LAC LCN LDC"
    " LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS"
    r" UMC WLD EU EFTA E[UA]\d\d(_\d{4})? EEA\d*(_\d{4})?"
)
_NAMES = rf"({_TOTALS})([ :(].*)?|.*[ (]({_TOTALS})[:)]?|{_GROUPS}"
AGGREGATE = rf"^((?i:{_NAMES})|{_GROUP_CODES.replace(' ', '|')})$"
REMEDY = "It counts twice if it sums the others: remove it, or leave it out with `where`"
MOST_ROWS_SUMMED = 500_000
_ADDITIVE_UNITS = ("people", "km²", "sites", "TB", "PB", "EB")
_ROUNDING = 1e-3  # publishers round the parts and the total apart
_CODE = re.compile(r"(?=.*\d)[A-Z\d][A-Z\d ._-]+")
_PAIRS_BEYOND_CHANCE = 20


def _names(table: Table) -> list[str]:
    return [c.name for c in table.columns if c.key and c.kind == "text" and not c.choices]


def amounts_of(table: Table) -> list[str]:
    """The columns in which a row could be the sum of rows with other names."""
    additive = [c.name for c in table.columns if c.unit in _ADDITIVE_UNITS or c.name == "sites"]
    return additive if _names(table) and not table.scoped else []


def _is_round(values: Any) -> Any:
    """Whether it has at most two significant digits, so that a sum may meet it by chance."""
    scaled = values / 10 ** (np.floor(np.log10(values)) - 1)
    return ~(np.abs(scaled - np.rint(scaled)) > 1e-9)


def _sums_of_next_rows(frame: pd.DataFrame, name: str, amounts: list[str]) -> dict[int, int]:
    """Rows that equal the sum of those after them in their `group`, and how many those are."""
    values = np.nan_to_num(frame[amounts].to_numpy(float), posinf=0).clip(0)
    sums, rows = values.cumsum(0), np.arange(len(frame))
    target = sums[:, 0] + values[:, 0]
    last = np.searchsorted(sums[:, 0], target).clip(1, len(frame) - 1)
    last -= np.abs(sums[last - 1, 0] - target) < np.abs(sums[last, 0] - target)
    errors = np.where(values > 0, np.abs(sums[last] - sums - values) / values, 0)
    groups, parts = frame["group"].to_numpy(), last - rows
    fits = (errors < _ROUNDING).all(1) & (parts > 0) & (groups[last] == groups) & (values[:, 0] > 0)
    several, telling = (values > 0).sum(1) > 1, ~_is_round(values).all(1)
    of_all_others = (
        (parts > 1) & (parts == np.bincount(groups)[groups] - 1) & (several | telling | (parts > 2))
    )
    exact = (parts > 1) & several & telling & (errors[:, 0] < 1e-9)
    labels, numbers = frame[name].astype(str).to_numpy(), frame.index.to_numpy()

    def is_within(at: int) -> bool:
        """Codes of regions, such as PL2, start those of their parts. DE3 has the one part DE30."""
        is_whole = parts[at] > 1 or (telling[at] and labels[last[at]].isupper())
        return bool(is_whole and labels[last[at]].startswith(labels[at]))

    return {
        int(numbers[at]): int(parts[at])
        for at in np.flatnonzero(fits)
        if of_all_others[at] or exact[at] or is_within(int(at))
    }


def _kin(codes: dict[str, int]) -> Iterator[list[tuple[int, int]]]:
    """Pairs of rows that may be a whole and its part, for each way in which codes can say so."""
    yield [
        (codes[code[:end]], at)
        for code, at in codes.items()
        for end in range(1, len(code))
        if code[:end] in codes
    ]
    by_last_digit: dict[str, dict[str, int]] = {}
    for code, at in codes.items():
        if code[-1].isdigit():
            by_last_digit.setdefault(code[-1], {})[code[:-1]] = at
    for wholes, parts in permutations(by_last_digit.values(), 2):
        yield [(wholes[stem], at) for stem, at in parts.items() if stem in wholes]


def _nested(frame: pd.DataFrame, name: str, amounts: list[str]) -> list[tuple[int, int]]:
    """Wholes beside only some of their parts, where no sum fits: each is larger in every amount."""
    values = frame[amounts].to_numpy(float)
    steps = np.diff(values, axis=0)
    if not ((steps > 0).any() and (steps < 0).any()):
        return []  # rows that are numbered by their size
    labels = enumerate(frame[name].astype(str))
    for pairs in _kin({label: at for at, label in labels if _CODE.fullmatch(label)}):
        if len(pairs) >= _PAIRS_BEYOND_CHANCE:
            wholes, parts = values[np.transpose(pairs)]
            if not (parts > wholes).any() and (parts < wholes).any(1).mean() > 0.5:
                return [(frame.index[whole], frame.index[part]) for whole, part in pairs]
    return []


def summing_rows(rows: Any, table: Table, given: Input) -> Iterator[Problem]:
    """A total stands before or after its parts, or is the sum of all other rows."""
    name = _names(table)[0]
    frame = to_frame(rows, table)
    amounts = [each for each in amounts_of(table) if frame[each].nunique() > 1]
    if not amounts or frame[name].nunique() < 3:
        return
    others = [frame[key] for key in table.keys if key != name] or np.zeros(len(frame))
    frame["group"] = frame.groupby(others, dropna=False, observed=True).ngroup()
    found: dict[int, int] = {}
    for order in (frame, frame[::-1], frame.sort_values(name), frame.sort_values(amounts[0])[::-1]):
        with np.errstate(all="ignore"):
            found |= _sums_of_next_rows(order.sort_values("group", kind="stable"), name, amounts)
    unnamed = sorted(at for at in found if not re.match(AGGREGATE, str(frame[name][at])))
    for at in unnamed[:1]:
        more = f"; so are those of {len(unnamed) - 1:,} more rows" * (len(unnamed) > 1)
        parts = f"{found[at]:,} other row{'s' * (found[at] > 1)}"
        cause = f"its figures ({', '.join(amounts)}) are the sum of {parts}{more}"
        yield given.locate(f"{cause}. {REMEDY}", int(frame[ROW][at]), name, str(frame[name][at]))
    if not found and (pairs := _nested(frame[frame["group"] == 0], name, amounts)):
        whole, part = pairs[0]
        cause = (
            f"looks like a part of {str(frame[name][whole])!r}: in all {len(pairs):,} such pairs of"
            f" codes, the figures ({', '.join(amounts)}) of one lie within the other's. A part"
            " counts twice: remove it, or leave it out with `where`"
        )
        yield given.locate(cause, int(frame[ROW][part]), name, str(frame[name][part]))

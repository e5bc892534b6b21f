"""Section 2.9: how likely each protection criterion is to be exceeded."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import NOISE, ratio
from specneed.stages.m2101.answers import criteria, samples
from specneed.stages.m2101.answers.criteria import MEAN_LOSS, OUTAGE, POWER, Judgement, Limit
from specneed.stages.m2101.network.bands import sub_bands
from specneed.stages.m2101.schema.cases import each_case, no_rows, notes_of
from specneed.stages.m2101.schema.external_results import (
    CRITERION_VERDICTS,
    LIMITS,
    RESULT,
    STATION_VERDICTS,
    VERDICTS,
    ends_of,
)
from specneed.stages.m2101.schema.external_settings import Judging
from specneed.stages.m2101.schema.settings import Band, Count, Role, Users
from specneed.stages.m2101.schema.tables import LINK_PREFIXES
from specneed.stages.m2101.statistics.distributions import TAIL_SAMPLES, samples_needed
from specneed.stages.m2101.statistics.intervals import Estimate, Trials, finite, ratio_of_sums

Row = dict[str, Any]


class Assessment(Count, Role, Judging):
    band: Band
    users: Users

    def trials(self, watched_pct: float) -> Trials:
        """A run that looks repeatedly needs intervals that stay valid when it does."""
        watched = None if self.stopping.most_snapshots is None else watched_pct / 100
        return Trials(self.snapshots, self.criterion.confidence_pct / 100, watched)


def _columns(name: str, suffix: str, found: Estimate) -> Row:
    return dict(zip((name + suffix, *ends_of(name, suffix)), finite(np.array(found)), strict=True))


def _offset_db(settings: Assessment, limit: Limit) -> float:
    """From a link's interference to the power in a reference bandwidth."""
    if limit.quantity != POWER:
        return 0.0
    width_mhz = sub_bands(settings.band, settings.users.scheduled)[0].width_mhz
    return 10 * math.log10(limit.reference_mhz / width_mhz)


def _at_victim(limit: Limit, trials: Trials, tables: Frames) -> tuple[Judgement, Estimate, float]:
    """With the I/N that the allowed share exceeds, and how far the limited figure lies above it."""
    as_i_over_n = criteria.judge_levels(limit, samples.at_victim(tables, "i_over_n_db", trials), 0)
    if limit.quantity != POWER:
        return as_i_over_n, as_i_over_n.value, 0.0
    sample = samples.in_reference(tables, limit.reference_mhz, trials)
    found = criteria.judge_levels(limit, sample, 0)
    offset_db = found.value.value - as_i_over_n.value.value
    if not math.isfinite(offset_db):  # there is no power at that share
        offset_db = tables["victim_summary"]["noise_dbm"].item()
    return found, as_i_over_n.value, offset_db


def _judge(settings: Assessment, limit: Limit, tables: Frames) -> Row:
    offset_db, i_over_n = _offset_db(settings, limit), None
    trials = settings.trials(limit.limit if limit.quantity == MEAN_LOSS else limit.allowed_pct)
    if settings.role == "interferer":
        found, i_over_n, offset_db = _at_victim(limit, trials, tables)
    elif limit.quantity == MEAN_LOSS:
        loss_pct = criteria.throughput_loss_pct(tables["throughput_samples"], trials)
        found = criteria.judge_mean_loss(limit, loss_pct)
    else:
        name = LINK_PREFIXES[settings.link] + criteria.OF_LINKS[limit.quantity]
        sample = samples.of_links(tables["histograms"], name, trials)
        found = criteria.judge_levels(limit, sample, offset_db)
        i_over_n = found.value if limit.quantity == "i_over_n_db" else None
    return {
        **limit._asdict(),
        **_columns("value", "", found.value),
        "unit": LIMITS[limit.quantity][1],
        "sample_limit": limit.limit - offset_db,
        **_columns("margin", "_db", found.margin_db),
        **_columns("exceedance", "_pct", found.exceedance_pct),
        "verdict": found.verdict,
        **(_columns("i_over_n", "_db", i_over_n) if i_over_n else {}),
    }


def _by_station(settings: Assessment, limit: Limit, tables: Frames) -> pd.DataFrame:
    histograms = tables["external_histograms"]
    columns = ["links", "alone_bps_per_hz", "lost_bps_per_hz"]
    totals = tables["station_totals"].groupby("station")[columns].sum()
    breaking = criteria.beyond(limit, histograms, _offset_db(settings, limit))
    hits = pd.Series(breaking).groupby(histograms["station"].to_numpy()).sum()
    lost = ratio(floats(totals, "lost_bps_per_hz"), floats(totals, "alone_bps_per_hz"))
    return (
        totals[["links"]]
        .assign(
            criterion=limit.criterion,
            exceedance_pct=np.nan if limit.quantity == MEAN_LOSS else 100 * hits / totals["links"],
            throughput_loss_pct=100 * lost,
        )
        .reset_index()
    )


def _worst_station(settings: Assessment, limit: Limit, stations: pd.DataFrame) -> Row:
    """A share of all links can hide a station that always fails, among many that never do."""
    order = ["exceedance_pct", MEAN_LOSS]
    worst = stations.sort_values(order, ascending=False, kind="stable").iloc[0]
    row = {"worst_station": str(worst["station"]), f"worst_station_{MEAN_LOSS}": worst[MEAN_LOSS]}
    if limit.quantity == MEAN_LOSS:
        return row
    # It had at least this many snapshots. The worst of many is chosen, so they share the risk.
    count = min(math.ceil(worst["links"] / settings.users.scheduled), settings.snapshots)
    trials = settings.trials(limit.allowed_pct)
    own = trials._replace(size=count, confidence=1 - (1 - trials.confidence) / len(stations))
    low, high = own.interval(worst["exceedance_pct"] / 100)
    share_pct = Estimate(worst["exceedance_pct"], 100 * low, 100 * high)
    return row | _columns("worst_station_exceedance", "_pct", share_pct)


def _doubts(settings: Assessment, row: Row, tables: Frames) -> Iterator[tuple[str, str]]:
    is_mean = row["quantity"] == MEAN_LOSS
    allowed_pct, name = row["limit" if is_mean else "allowed_pct"], row["criterion"]
    named = "the criterion" if name == "criterion" else f"the criterion {name}"
    worst_pct = row.get(f"worst_station_{MEAN_LOSS if is_mean else 'exceedance_pct'}", 0)
    if worst_pct > allowed_pct and row["verdict"] != "exceeded":
        what = "throughput is lost" if is_mean else "links exceed it"
        yield (
            "worst_station",
            (
                f"the worst station, {row['worst_station']}, fails {named}: {worst_pct:.3g} % of"
                f" its {what}, where {allowed_pct:g} % may; the verdict, {row['verdict']}, is that"
                " of all stations together (see the table station_verdicts)"
            ),
        )
    if row["quantity"] == OUTAGE:
        before = samples.of_links(
            tables["histograms"], f"{LINK_PREFIXES[settings.link]}sinr", settings.trials(50)
        ).found
        if (before_pct := 100 - 100 * before.above(row["limit"]) / before.size) > allowed_pct / 2:
            yield (
                "outage",
                (
                    f"{named} also counts the {before_pct:.3g} % of the links that are in outage"
                    " without any interferer"
                ),
            )
    needed = samples_needed(allowed_pct)
    if settings.snapshots < needed and not is_mean and settings.stopping.most_snapshots is None:
        yield (
            "few_snapshots",
            (
                f"too few snapshots for a criterion of {allowed_pct:g} %: fewer than {TAIL_SAMPLES}"
                f" are expected beyond it; use snapshots={needed} or more, or set"
                " stopping.most_snapshots"
            ),
        )


def _network_figures(settings: Assessment, tables: Frames) -> Row:
    (whole,) = tables["efficiency"].query("tier == 'all'").to_dict("records")
    sums, trials = tables["throughput_samples"], settings.trials(1)
    mean = ratio_of_sums(floats(sums, "alone_bps_per_hz"), floats(sums, "links"), trials)
    value = whole["efficiency_bps_per_hz"]
    ends = (value * end / mean.value if value else 0 for end in mean[1:])
    row = _columns("efficiency", "_bps_per_hz", Estimate(value, *ends))
    if settings.role == "victim":
        loss_pct = criteria.throughput_loss_pct(sums, trials)._replace(value=whole[MEAN_LOSS])
        row |= _columns("throughput_loss", "_pct", loss_pct)
    return row


def _frame(table: Any, rows: list[Row]) -> pd.DataFrame:
    texts = {column.name: "str" for column in table.columns if column.kind == "text"}
    return pd.DataFrame(rows, columns=[*table.by_name]).astype(texts) if rows else no_rows(table)


def _assess(settings: Assessment, **tables: pd.DataFrame) -> Frames:
    limits = (
        criteria.limits_of(settings.criterion, tables["criteria"])
        if settings.role != "alone"
        else []
    )
    rows, stations = [_judge(settings, limit, tables) for limit in limits], []
    for limit, row in zip(limits, rows, strict=True) if settings.role == "victim" else ():
        stations.append(_by_station(settings, limit, tables))
        row |= _worst_station(settings, limit, stations[-1])
    result = {"role": settings.role, "link": settings.link, "snapshots": settings.snapshots}
    margins_db = np.nan_to_num([row["margin_db"] for row in rows], nan=np.inf)
    if rows:
        deciding = rows[margins_db.argmin()]
        verdict = max((row["verdict"] for row in rows), key=VERDICTS.index)
        result |= deciding | {"deciding_criterion": deciding["criterion"], "verdict": verdict}
    result |= {"is_met": bool((margins_db >= -NOISE).all()), **_network_figures(settings, tables)}
    return {
        "verdicts": _frame(CRITERION_VERDICTS, rows),
        "station_verdicts": pd.concat(stations) if stations else no_rows(STATION_VERDICTS),
        "result": _frame(RESULT, [result]),
        NOTES: notes_of(note for row in rows for note in _doubts(settings, row, tables)),
    }


def assess_protection(settings: Assessment, **tables: pd.DataFrame) -> Frames:
    """Of snapshots where IMT is the interferer, and of links where it is the victim."""
    return each_case(_assess, settings, **tables)


_OF_VICTIM = ("victim_samples", "victim_summary", "reference_samples")
_OF_IMT = ("efficiency", "throughput_samples", "station_totals", "external_histograms")
ASSESS_PROTECTION = Step(
    assess_protection,
    inputs=dict.fromkeys(("histograms", *_OF_VICTIM, *_OF_IMT, "criteria"), ALL),
    outputs=(CRITERION_VERDICTS, STATION_VERDICTS, RESULT),
    settings=Assessment,
)

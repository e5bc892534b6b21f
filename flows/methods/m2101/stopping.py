"""Adds snapshots until the verdict is decided. The intervals stay valid, however often it looks."""

from collections.abc import Callable

import pandas as pd

from specneed.pipeline.schema.method import Refinement
from specneed.stages.m2101.plan_batches import cuts
from specneed.stages.m2101.schema.settings import Study


def _progress(row: pd.Series) -> str:
    is_mean = pd.isna(row["exceedance_pct"])
    name, words = (
        ("throughput_loss", "of the throughput is lost") if is_mean else ("exceedance", "exceed")
    )
    value, low, high = (float(f"{row[f'{name}{end}_pct']:.2g}") for end in ("", "_low", "_high"))
    return (
        f"{row['snapshots']:,} snapshots: {value:g} % {words} ({low:g} to {high:g} %),"
        f" {row['verdict']}"
    )


def refine(study: Study, read: Callable[[str], pd.DataFrame]) -> Refinement | None:
    most, precision_db = study.stopping.most_snapshots, study.stopping.precision_db
    if most is None or study.role == "alone":
        return None
    result, verdicts = read("result").iloc[0], read("verdicts")
    undecided = verdicts[verdicts["verdict"] == "undecided"]
    half_widths_db = (undecided["margin_high_db"] - undecided["margin_low_db"]) / 2
    if result["verdict"] != "undecided":
        return Refinement(_progress(result))
    if precision_db is not None and (half_widths_db <= precision_db).all():
        return Refinement(f"{_progress(result)}; the margin is known to {precision_db:g} dB")
    if study.snapshots >= most:
        return Refinement(f"{_progress(result)}; stopping.most_snapshots is reached")
    # About twice as many, and whole batches, so that the cache holds them for the next look.
    more = next(cut for cut in cuts(most) if cut >= min(2 * study.snapshots, most))
    return Refinement(_progress(result), {"snapshots": more})

"""The distributions of a study, each with the trials that it rests on."""

import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats
from specneed.stages.m2101.statistics.distributions import Distribution
from specneed.stages.m2101.statistics.intervals import Sample, Trials
from specneed.stages.radio.decibels import linear, restored


def of_snapshots(rows: pd.DataFrame, column: str, trials: Trials) -> Sample:
    return Sample(Distribution.exact(restored(floats(rows, column))), trials)


def of_links(histograms: pd.DataFrame, quantity: str, trials: Trials) -> Sample:
    """The links of a snapshot are not independent, so only snapshots count as trials."""
    return Sample(Distribution.from_histograms(histograms, quantity), trials)


def at_victim(tables: Frames, column: str, trials: Trials) -> Sample:
    """Where networks reuse the snapshots, the error of their mean shifts all the sums together."""
    summary = tables["victim_summary"].iloc[0]
    own = trials._replace(size=int(summary["trials"]))
    error_db = summary["mean_error_dbm"] - summary["noise_dbm"] * (column == "i_over_n_db")
    error = float(linear(restored(error_db))) if summary["shares_error"] else 0.0
    return of_snapshots(tables["victim_samples"], column, own)._replace(shared_error=error)


def in_reference(tables: Frames, reference_mhz: float, trials: Trials) -> Sample:
    """The power in a reference bandwidth. Its mean is taken to be as sure as the whole band's."""
    rows, whole = tables["reference_samples"], at_victim(tables, "interference_dbm", trials)
    rows = rows[rows["reference_mhz"] == reference_mhz]
    own_mw, whole_mw = (
        linear(restored(floats(each, "interference_dbm"))).sum()
        for each in (rows, tables["victim_samples"])
    )
    error = whole.shared_error * own_mw / whole_mw if whole_mw else 0.0
    return of_snapshots(rows, "interference_dbm", whole.trials)._replace(shared_error=error)

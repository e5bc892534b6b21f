"""Adds up the batches' histograms, so that later steps read little."""

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.tables import HISTOGRAMS
from specneed.stages.m2101.statistics.distributions import Distribution, histogram_frame


def _merge(_: None, histograms: pd.DataFrame) -> Frames:
    names = histograms["quantity"].cat.categories
    merged = {name: Distribution.from_histograms(histograms, name) for name in names}
    return {"histograms": histogram_frame(merged)}


def merge_histograms(histograms: pd.DataFrame) -> Frames:
    return each_case(_merge, None, histograms)


MERGE_HISTOGRAMS = Step(merge_histograms, inputs={"histograms": ALL}, outputs=(HISTOGRAMS,))

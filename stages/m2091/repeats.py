"""Records that repeat another, and aircraft that two satellites would both count."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, floats
from specneed.stages.common.rounding import Flags, Integers, at_most
from specneed.stages.m2091.tables import VOLUMES

_EVENT = [CASE, "aes", "service", "start", "end", "forward_kbit", "return_kbit"]
_PLACE = ["satellite", "beam", "ges"]


def microseconds(times: pd.Series) -> Integers:
    return times.to_numpy("datetime64[us]").view(np.int64)


def name_order(labels: pd.Series) -> Integers:
    """Each label's place in the alphabet, so that no tie depends on the order of rows."""
    return np.argsort(np.argsort(labels.cat.categories.to_numpy(dtype=str)))[codes(labels)]


def sharing_a_start(records: pd.DataFrame) -> Integers:
    """The few rows that may repeat another. One sort of a hash spares comparing every column."""
    hashes = microseconds(records["start"]) * 1_000_003 + codes(records["aes"])
    ordered = np.sort(hashes, kind="stable")  # fastest for records in time order
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(shared):
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(pd.Index(hashes).isin(shared))


def find_duplicates(records: pd.DataFrame, suspects: Integers) -> Integers:
    """Those of the positions `suspects` whose record equals an earlier one in every column."""
    same = Groups(records.take(suspects), [*_EVENT, *_PLACE])
    return np.delete(suspects, same.argmax(-suspects))


def find_mirrored(records: pd.DataFrame, suspects: Integers, active: Flags) -> Integers:
    """Those of `suspects` whose record an active satellite earlier in the alphabet has too."""
    rows = suspects[active[suspects]]
    candidates = records.take(rows)
    same, order = Groups(candidates, _EVENT), name_order(candidates["satellite"])
    return np.asarray(rows[order > same.min(order)[same.ids]])


def find_overlaps(pieces: pd.DataFrame, active: Flags) -> tuple[Integers, pd.Series]:
    """Positions of the pieces whose aircraft counts at another satellite, and that satellite.

    In each hour and service, an aircraft counts at the active satellite that carried most of its
    traffic. A tie goes to the first in the alphabet.
    """
    keys = [CASE, "aes", "service", "hour"]
    rows = np.flatnonzero(active)
    visits, satellite = Groups(pieces.loc[active, keys], keys), codes(pieces["satellite"])[rows]
    rows = rows[(visits.max(satellite) > visits.min(satellite))[visits.ids]]
    contested = pieces.take(rows)
    visits, claims = Groups(contested, keys), Groups(contested, [*keys, "satellite"])
    carried = claims.sum(sum(floats(contested, volume) for volume in VOLUMES))[claims.ids]
    is_largest = at_most(visits.max(carried)[visits.ids], carried).astype(np.int64)
    order = name_order(contested["satellite"])
    winners = visits.argmax(is_largest, -order)[visits.ids]
    lost = order != order[winners]
    return rows[lost], contested["satellite"].take(winners[lost])

"""All that passes between a batch's links and the other system."""

from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import labelled
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.external.others import (
    describe_interferers,
    describe_victim,
    place_other,
    source_of,
)
from specneed.stages.m2101.external.paths import Coupler
from specneed.stages.m2101.network import ends
from specneed.stages.m2101.network.deployment import Plan
from specneed.stages.m2101.network.serving import Links
from specneed.stages.m2101.schema.cases import frame_of
from specneed.stages.m2101.schema.external_tables import SEGMENT_SAMPLES
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio.decibels import decibels, stored


class Exposure:
    def __init__(
        self,
        settings: Simulation,
        plan: Plan,
        tallies: Tallies,
        path_losses: pd.DataFrame,
        tables: Frames,
    ) -> None:
        self._settings, self._plan = settings, plan
        self._coupler = Coupler(settings, tables["patterns"], path_losses, tallies)
        self._interferers = describe_interferers(tables["interferers"])
        victim = place_other(describe_victim(settings.victim), settings.band)
        places = sorted(tables["segments"][["segment", "x_m", "y_m"]].itertuples(index=False))
        self.places = len(places)
        self._victims = {name: victim.from_segment(x_m, y_m) for name, x_m, y_m in places}
        self._victims = self._victims or {"network": victim}
        self._segments: list[dict[str, Any]] = []

    def received_mw(self, links: Links) -> Floats:
        """Eq. 13 and 21: I_external of each link."""
        settings, total_mw = self._settings, np.zeros(len(links.server))
        side = ends.receivers(self._plan, settings, links)
        for index, row in enumerate(self._interferers):
            flow = ends.received(settings, side, links, source_of(row, settings.band))
            total_mw += self._coupler.carried_mw(flow, place_other(row, settings.band), index)
        return total_mw

    def record(
        self, links: Links, snapshots: Integers, figures: dict[str, Floats]
    ) -> dict[str, Floats]:
        """Eq. 7 and 15. Gives the other system's columns of `link_samples`."""
        if self._settings.role != "interferer":
            return {}
        total_mw = np.zeros((len(snapshots), len(self._victims)))
        by_link_mw = np.zeros(len(links.server))
        for flow in ends.emitted(self._plan, self._settings, links):
            for index, victim in enumerate(self._victims.values()):
                each_mw = self._coupler.carried_mw(flow, victim, index)
                total_mw[:, index] += np.bincount(flow.side.snapshot, each_mw, len(snapshots))
                by_link_mw += each_mw
        rows, segment = np.indices(total_mw.shape).reshape(2, -1)
        levels_dbm = stored(decibels(total_mw.ravel()))
        self._segments.append(
            {"snapshot": snapshots[rows], "segment": segment, "interference_dbm": levels_dbm}
        )
        return {} if self.places else {"victim_interference_dbm": stored(decibels(by_link_mw))}

    def frames(self) -> Frames:
        segments = frame_of(SEGMENT_SAMPLES, self._segments)
        if self._segments:
            segments["segment"] = labelled(segments["segment"], list(self._victims))
        return {"segment_samples": segments}

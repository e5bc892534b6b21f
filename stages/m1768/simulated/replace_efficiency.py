"""Before step 4: the simulated efficiency takes the place of the chosen unicast values."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, describe, find_rows, floats, look_up, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.m1768.compute_spectrum import EFFICIENCY_KEYS
from specneed.stages.m1768.simulated.tables import EFFICIENCY, LAYERS, REPLACED


def _doubts(layers: pd.DataFrame, capacity: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    def carrying(mode: str) -> pd.Series:
        loaded = Groups(capacity[capacity["mode"] == mode], [CASE, *EFFICIENCY_KEYS]).keys
        return pd.Series(find_rows(layers, loaded, EFFICIENCY_KEYS) >= 0, layers.index)

    for picked, kind, text in (
        (~carrying("unicast"), "idle", "no unicast traffic, so the simulation has no effect there"),
        (carrying("multicast"), "multicast", "multicast, whose efficiency is not simulated"),
    ):
        for case, *labels in layers.loc[picked, [CASE, *EFFICIENCY_KEYS]].itertuples(index=False):
            yield case, f"simulated {kind}", f"{describe(EFFICIENCY_KEYS, labels)} carries {text}"


def replace_efficiency(
    capacity: pd.DataFrame,
    efficiency: pd.DataFrame,
    simulation_layers: pd.DataFrame,
    simulation_efficiency: pd.DataFrame,
) -> Frames:
    layers = simulation_layers.assign(tier=simulation_layers["tier"].fillna("all"))
    rows = find_rows(layers, simulation_efficiency, ["tier"])
    used = floats(simulation_efficiency, "interfered_bps_per_hz")[rows]
    cause = "the simulated cells of the tier {} carry nothing, so no amount of spectrum suffices"
    refuse(
        (case, Problem(cause.format(tier)))
        for case, tier in layers.loc[(rows < 0) | ~(used > 0), [CASE, "tier"]].to_numpy()
    )
    simulated = simulation_efficiency.take(rows).set_axis(layers.index)
    replaced = layers.assign(
        link=simulated["link"],
        given_bps_hz=look_up(layers, efficiency, EFFICIENCY_KEYS, "efficiency")["unicast_bps_hz"],
        alone_bps_hz=simulated["efficiency_bps_per_hz"],
        used_bps_hz=used,
    )
    unicast = floats(efficiency, "unicast_bps_hz").copy()
    unicast[find_rows(layers, efficiency, EFFICIENCY_KEYS)] = used
    return {
        "efficiency": efficiency.assign(unicast_bps_hz=unicast),
        "replaced_efficiency": replaced,
        NOTES: notes(_doubts(layers, capacity)),
    }


REPLACE_EFFICIENCY = Step(
    replace_efficiency,
    inputs={
        "capacity": ("mode",),
        "efficiency": ALL,
        LAYERS.name: ALL,
        "simulation_efficiency": ALL,
    },
    outputs=(EFFICIENCY, REPLACED),
    per=PLACE,
    when=LAYERS.name,
)

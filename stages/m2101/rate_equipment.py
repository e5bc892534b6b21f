"""Total power, peak gain and e.i.r.p., where a slip of 3 dB would show."""

import math

import pandas as pd

from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.stages.m2101.layout.cells import fixed_cells, lists_sites
from specneed.stages.m2101.network.tiers import deployed_tiers
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case
from specneed.stages.m2101.schema.settings import Equipment, Network


def _row(name: str, own: Equipment, power_dbm: float, beams: int) -> tuple[object, ...]:
    from specneed.stages.m2101.equipment.antenna import pattern_of  # imports Numba
    from specneed.stages.radio.panels import peak_dbi

    gain_dbi, loss_db = peak_dbi(pattern_of(own.antenna)), own.ohmic_loss_db
    beam_dbm = power_dbm - 10 * math.log10(beams)
    return name, power_dbm, beam_dbm, gain_dbi, loss_db, power_dbm + gain_dbi - loss_db


def _rate(settings: Network, sites: pd.DataFrame) -> Frames:
    rows, fixed = [], fixed_cells(settings, sites)
    for name, bs in deployed_tiers(settings).items():
        tier, power_dbm = tables.TIERS.index(name), bs.total_power_dbm
        if lists_sites(settings):
            if tier not in fixed.tier:
                continue
            power_dbm = fixed.power_dbm[fixed.tier == tier].max()
        rows.append(_row(name, bs, power_dbm, settings.scheduled[tier]))
    rows.append(_row("ue", settings.ue, settings.ue.total_power_dbm, 1))
    return {"equipment": pd.DataFrame(rows, columns=[*tables.EQUIPMENT.by_name])}


def rate_equipment(sites: pd.DataFrame, settings: Network) -> Frames:
    return each_case(_rate, settings, sites)


RATE_EQUIPMENT = Step(
    rate_equipment,
    inputs={"sites": ALL},
    outputs=(tables.EQUIPMENT,),
    settings=Network,
    equations="5",
    rows_per_partition=1,
)

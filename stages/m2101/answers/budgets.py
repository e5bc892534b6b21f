"""One snapshot's interference, term by term."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.exposure import Exposure, Path
from specneed.stages.m2101.network import budget
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.scene import plan_scene
from specneed.stages.m2101.schema.cases import no_rows
from specneed.stages.m2101.schema.external_results import LINK_BUDGETS
from specneed.stages.m2101.schema.external_tables import MAIN
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio.decibels import decibels


def _picked(samples: pd.DataFrame, column: str) -> dict[str, int]:
    """The median and the worst of the snapshots that have any interference."""
    order = samples.dropna(subset=column).sort_values([column, "snapshot"])["snapshot"].tolist()
    return {"typical": order[(len(order) - 1) // 2], "worst": order[-1]} if order else {}


def _strongest(paths: Iterable[Path], links: Links, only: int | None) -> dict[str, Any]:
    """The terms of the strongest path, of all links or of one, and what the others add."""
    best: dict[str, Any] = {}
    most_mw = total_mw = 0.0
    for source, coupler, flow, scene in paths:
        route = coupler.route(flow.side, scene)
        for terms in coupler.budgets(flow, scene, route):
            each_mw = terms.carried_mw
            link = int(each_mw.argmax()) if only is None else only
            total_mw += each_mw.sum() if only is None else each_mw[link]
            if each_mw[link] > most_mw:
                most_mw, every = each_mw[link], terms._asdict()
                every |= {"distance_km": route.slant_m / 1000, "elevation_deg": route.elevation_deg}
                every |= {
                    "power_dbm": decibels(every.pop("power_mw")),
                    "station": links.cells.number,
                }
                best = {
                    name: np.broadcast_to(each, each_mw.shape)[link] for name, each in every.items()
                }
                best |= {"source": source, "end": "ue" if flow.side.is_ue else "bs"}
    strongest_dbm, total_dbm = decibels([most_mw, total_mw])
    return best | {
        "strongest_dbm": strongest_dbm,
        "rest_db": total_dbm - strongest_dbm,
        "interference_dbm": total_dbm,
    }


def link_budgets(settings: Simulation, tables: Frames) -> pd.DataFrame:
    """Of the study's own network: at the place that disturbs most, or for its worst link."""
    own, rows = settings.model_copy(update={"mix": {}}), []
    plan = plan_scene(own, tables)
    exposure = Exposure(own, plan, Tallies(), tables["path_losses"], tables)
    picked = _picked(tables["snapshot_samples"], "worst_i_over_n_db")
    if own.role == "interferer":
        parts = tables["contributions"][tables["contributions"]["deployment"] == MAIN]
        place, samples = (
            parts["segment"].iloc[parts["share_pct"].argmax()],
            tables["segment_samples"],
        )
        picked = _picked(samples[samples["segment"] == place], "interference_dbm")
    for kind, snapshot in picked.items():
        links = serve(plan, np.array([snapshot]))
        if own.role == "interferer":
            paths = (
                each for each in exposure.to_victim(links, np.array([snapshot])) if each[0] == place
            )
            row, noise_dbm = (
                _strongest(paths, links, None),
                tables["victim_summary"]["noise_dbm"].item(),
            )
        else:
            noise_mw = budget.receiver_noise_mw(own, links)
            link = int((exposure.received_mw(links) / noise_mw).argmax())
            row, noise_dbm = (
                _strongest(exposure.from_interferers(links), links, link),
                float(decibels(noise_mw[link])),
            )
        levels = {"noise_dbm": noise_dbm, "i_over_n_db": row["interference_dbm"] - noise_dbm}
        rows.append({"budget": kind, "snapshot": snapshot, **row, **levels})
    return pd.DataFrame(rows) if rows else no_rows(LINK_BUDGETS)

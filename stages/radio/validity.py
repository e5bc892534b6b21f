"""The ranges for which the propagation models are stated."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

Range = tuple[float, float]


class Validity(NamedTuple):
    frequency_mhz: Range
    distance_m: Range  # horizontal, but InH's is in 3D
    high_m: Range = (0, math.inf)  # h_BS
    low_m: Range = (0, math.inf)  # h_UT


MODELS = {
    "uma": Validity((500, 100_000), (10, 5000), (25, 25), (1.5, 22.5)),
    "umi": Validity((500, 100_000), (10, 5000), (10, 10), (1.5, 22.5)),
    "rma": Validity((500, 30_000), (10, 5000), (10, 150), (1, 10)),  # LOS alone goes to 10 km
    "inh": Validity((500, 100_000), (1, 150)),
    "F.1336 sector": Validity((400, 6000), (0, math.inf)),
    "P.2109 building entry": Validity((80, 100_000), (0, math.inf)),
    "P.2108 terrestrial clutter": Validity((500, 67_000), (250, math.inf)),
    "P.2108 slant clutter": Validity((10_000, 100_000), (0, math.inf)),
}


def distance_range_m(model: str, rows: pd.DataFrame) -> Range:
    """`rows` are the user's losses for this path."""
    if model == "table":
        return float(rows["distance_m"].min()), float(rows["distance_m"].max())
    return MODELS[model].distance_m if model in MODELS else (0, math.inf)


def misuses(
    model: str, frequency_mhz: float | None, high_m: float | None = None, low_m: float | None = None
) -> Iterator[str]:
    """Each way in which these figures leave the model's range. None is not checked."""
    if valid := MODELS.get(model):
        for what, value, (least, most), unit in (
            ("frequencies", frequency_mhz, valid.frequency_mhz, "MHz"),
            ("base station heights", high_m, valid.high_m, "m"),
            ("terminal heights", low_m, valid.low_m, "m"),
        ):
            if value is not None and not least <= value <= most:
                stated = f"{least:g}" if least == most else f"{least:g} to {most:g}"
                yield f"{model} is stated for {what} of {stated} {unit}, and used at {value:g}"

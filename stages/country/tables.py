"""The input tables of `country`, and the columns that its outputs share."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from specneed.pipeline.schema.tables import YEAR, Column, Fault, Table, label

MODELS = {
    "site_load": "Site load",
    "m1768": "M.1768, mean cell",
    "m1768_busy": "M.1768, busy cell",
    "growth_ratio": "Growth ratio",
}
_LOWEST_MHZ, _HIGHEST_MHZ = 100, 300_000  # a frequency outside is in another unit

REAL_YEAR = replace(YEAR, title="Year", minimum=1900)
OPERATOR = label("operator", "Who runs the network", title="Operator")
DUPLEX = Column(
    "duplex",
    "text",
    doc="Paired (fdd), unpaired (tdd) or downlink only (sdl)",
    title="Duplex",
    choices=("fdd", "tdd", "sdl"),
    aliases={"fddDown": "fdd", "paired": "fdd", "unpaired": "tdd"},
    label_titles={"fdd": "FDD", "tdd": "TDD", "sdl": "SDL"},
)


def quantity(name: str, unit: str, title: str, doc: str = "", **options: Any) -> Column:
    return Column(name, unit=unit, title=title, doc=doc or title, **options)


def _is_narrower_than_its_frequency(bands: pd.DataFrame) -> Iterator[Fault]:
    yield Fault(
        bands["width_mhz"] >= bands["frequency_mhz"],
        "width_mhz",
        "is not below frequency_mhz; check the units, and which column is which",
    )


TRAFFIC = Table(
    "traffic",
    "Data that the country's mobile networks carry",
    (REAL_YEAR, quantity("eb_per_year", "EB/year", "Traffic", "Both directions", above=0)),
)
OPERATORS = Table(
    "operators",
    "Each network's share of the traffic, and its sites",
    (
        OPERATOR,
        replace(REAL_YEAR, optional=True, nullable=True, doc="Year of the row; empty is base_year"),
        quantity(
            "share_pct",
            "%",
            "Share of the traffic",
            minimum=0,
            maximum=100,
            fraction_is_suspect=True,
            shared_among="operator",
        ),
        quantity("sites", "sites", "Sites", "Sites that it uses, shared ones too", above=0),
        quantity(
            "sectors",
            "sectors",
            "Sectors a site",
            "Sectors at a mean site; 3 if left out",
            minimum=1,
            maximum=24,
            optional=True,
            default=3.0,
        ),
    ),
    optional=True,
)
BANDS = Table(
    "bands",
    "The spectrum that each operator holds",
    (
        OPERATOR,
        quantity(
            "frequency_mhz",
            "MHz",
            "Frequency",
            "Bands are filled in its order",
            key=True,
            minimum=_LOWEST_MHZ,
            maximum=_HIGHEST_MHZ,
        ),
        DUPLEX,
        quantity("width_mhz", "MHz", "Width of the bands", "Both directions together", minimum=0),
        quantity(
            "efficiency_bps_per_hz",
            "bit/s/Hz",
            "Efficiency of the bands",
            "Of a sector's downlink in base_year; by frequency if left out",
            above=0,
            optional=True,
            nullable=True,
        ),
        Column(
            "from_year",
            "integer",
            doc="The first year in which it is held; always if left out",
            title="Held from",
            minimum=1900,
            maximum=9999,
            optional=True,
            nullable=True,
        ),
    ),
    optional=True,
    rules=(_is_narrower_than_its_frequency,),
    unique=False,  # an operator may hold two blocks of one band; check_study looks for repeats
)
DISTRICTS = Table(
    "districts",
    "Where the people live",
    (
        label("district", "A name or code", title="District"),
        quantity("population", "people", "Population", "Residents", minimum=0),
        quantity("area_km2", "km²", "Area", above=0),
        quantity(
            "sites",
            "sites",
            "Sites of the districts",
            "Of any one network, or of all: only their proportions count",
            minimum=0,
            optional=True,
            nullable=True,
        ),
    ),
    optional=True,
)
IN_USE = Table(
    "in_use",
    "Spectrum that was on air",
    (
        REAL_YEAR,
        quantity(
            "spectrum_mhz", "MHz", "Spectrum in use", "All operators, both directions", above=0
        ),
    ),
    optional=True,
)
INPUTS = (TRAFFIC, OPERATORS, BANDS, DISTRICTS, IN_USE)

"""The tables that link a simulation to M.1768."""

from dataclasses import replace

from specneed.pipeline.schema.tables import REGION, YEAR, Column, Table, label, parameter_table
from specneed.stages.m1768.schema import inputs, labels

_UNIT = "bit/s/Hz/cell"
_LAYER = (
    label("ratg", inputs.RATG.doc, labels.IMT_RATGS, title="RATG"),
    inputs.TELEDENSITY,
    inputs.LAYER,
)
_TIER = Column("tier", "text", doc="Whose efficiency is taken", choices=("all", "bs", "small_bs"))

LAYERS = parameter_table(
    "simulation_layers",
    "The rows of `efficiency` whose unicast value comes from the simulation",
    *_LAYER,
    replace(_TIER, doc=f"{_TIER.doc}; for a heterogeneous network", optional=True, nullable=True),
)
EFFICIENCY = Table(
    "efficiency",
    "Area spectral efficiency as step 4 uses it, with the simulated values in place",
    (REGION, YEAR, *(c for c in inputs.EFFICIENCY.columns if c.name not in ("region", "year"))),
)
REPLACED = Table(
    "replaced_efficiency",
    "Which unicast efficiencies the simulation replaced, and by what",
    (
        REGION,
        YEAR,
        *_LAYER,
        Column("link", "text", doc="Direction simulated; its value serves both"),
        _TIER,
        Column(
            "given_bps_hz",
            unit=_UNIT,
            doc="In the input `efficiency`; not used",
            title="Given efficiency",
        ),
        Column(
            "alone_bps_hz",
            unit=_UNIT,
            doc="Simulated, without the interferers",
            title="Simulated alone",
        ),
        Column(
            "used_bps_hz",
            unit=_UNIT,
            doc="Simulated, with the interferers if there are any",
            title="Efficiency used",
            symbol="η",
        ),
    ),
)

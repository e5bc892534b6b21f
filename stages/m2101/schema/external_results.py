"""The tables that a sharing study ends with."""

from dataclasses import replace

from specneed.pipeline.schema.tables import Column, Table, label
from specneed.stages.m2101.schema.external_tables import (
    DEPLOYMENT,
    REFERENCE,
    SEGMENT,
    SNAPSHOT,
    STATION,
    figure,
    number,
    whole,
)
from specneed.stages.m2101.schema.tables import EQUIPMENT

VERDICTS = ("protected", "undecided", "exceeded")
# What a criterion holds to its limit: the column of `criteria`, a title and the unit.
LIMITS = {
    "i_over_n_db": ("I/N", "dB"),
    "power_dbm": ("Interference", "dBm"),
    "outage_sinr_db": ("SINR", "dB"),
    "throughput_loss_pct": ("Throughput loss", "%"),
}


def ends_of(name: str, suffix: str) -> tuple[str, str]:
    """The columns with the interval of the figure NAME + SUFFIX."""
    return f"{name}_low{suffix}", f"{name}_high{suffix}"


def _estimate(name: str, suffix: str, unit: str, title: str, doc: str) -> tuple[Column, ...]:
    low, high = ends_of(name, suffix)
    return (
        figure(name + suffix, unit, title, doc),
        figure(low, unit, f"{title}, low", "Lower end of its confidence interval; empty if open"),
        figure(high, unit, f"{title}, high", "Upper end of its confidence interval; empty if open"),
    )


def _text(name: str, title: str, doc: str, **options: object) -> Column:
    return replace(Column(name, "text", title=title, doc=doc, nullable=True), **options)  # type: ignore[arg-type]


_UNIT = Column("unit", "text", title="Unit", doc="Unit of the value")
_INTERFERENCE = figure(
    "interference_dbm", "dBm", "Interference", "In the receiver's band; empty if none"
)
_I_OVER_N = figure("i_over_n_db", "dB", "I/N", "The same over its noise")
_NOISE = number("noise_dbm", "dBm", "Noise", "kTB")
_MEAN = figure("mean_interference_dbm", "dBm", "Mean interference", "Mean power")
_STATIONS = number("stations", "", "Stations", "With the idle ones")
_CRITERION = label(
    "criterion", "Its name; `criterion` if the study has no table", title="Criterion"
)
_JUDGED = (
    *_estimate(
        "margin", "_db", "dB", "Margin", "How far the criterion is met; empty without interference"
    ),
    *_estimate("exceedance", "_pct", "%", "Exceedance", "Share of the samples beyond the limit"),
    _text("verdict", "Verdict", "Undecided if the interval holds the limit", choices=VERDICTS),
    _text("worst_station", "Worst station", "IMT as victim: the station whose links fare worst"),
    *_estimate(
        "worst_station_exceedance",
        "_pct",
        "%",
        "Worst station's exceedance",
        "Its own share beyond the limit",
    ),
    figure("worst_station_throughput_loss_pct", "%", "Worst station's throughput loss", "Its own"),
)

VICTIM_SAMPLES = Table(
    "victim_samples",
    "Aggregate interference at the victim in each snapshot",
    (SNAPSHOT, _INTERFERENCE, _I_OVER_N),
)
VICTIM_SUMMARY = Table(
    "victim_summary",
    "The victim's noise and mean interference",
    (
        _NOISE,
        _MEAN,
        figure("mean_error_dbm", "dBm", "Error of the mean", "Its standard error, as a power"),
        whole("networks", "Networks", "Networks that are summed, rounded up"),
        _STATIONS,
        whole("trials", "Trials", "Independent samples among the snapshots"),
        Column(
            "shares_error",
            "flag",
            title="Samples share an error",
            doc="Whether all sums reuse the same snapshots",
        ),
    ),
)
REFERENCE_SAMPLES = Table(
    "reference_samples",
    "Aggregate interference in each criterion's reference bandwidth, where that takes most",
    (
        REFERENCE,
        SNAPSHOT,
        replace(_INTERFERENCE, doc="In that bandwidth; empty if none"),
    ),
)
CONTRIBUTIONS = Table(
    "contributions",
    "Where the victim's mean interference comes from",
    (
        DEPLOYMENT,
        SEGMENT,
        number("networks", "", "Networks", "Copies of the simulated network"),
        _STATIONS,
        _MEAN,
        number("share_pct", "%", "Share", "Of the mean interference"),
    ),
)
_PERCENTILE = (
    label("quantity", "What is distributed", title="Quantity"),
    number("percentile", "%", "Percentile", "Share at or below", key=True),
)
_VALUE = _estimate("value", "", "", "Value", "In the row's unit; empty is no power at all")
PERCENTILES = Table(
    "percentiles",
    "Section 8: percentiles of each distribution, with 95 % intervals",
    (*_PERCENTILE, _VALUE[0], _UNIT, *_VALUE[1:]),
)
CDF = Table(
    "cdf", "Section 8: each distribution, finely enough to plot", (*_PERCENTILE, _VALUE[0], _UNIT)
)
LINK_BUDGETS = Table(
    "link_budgets",
    "The strongest path of the median and of the worst snapshot of one network",
    (
        label("budget", "Which snapshot", ("typical", "worst"), title="Snapshot's kind"),
        replace(SNAPSHOT, key=False),
        _text("source", "Place or interferer", "The segment, the tile or the interferer"),
        replace(STATION, key=False),
        _text(
            "end",
            "IMT end",
            "Of the link",
            choices=("bs", "ue"),
            label_titles={"bs": "station", "ue": "UE"},
        ),
        number("distance_km", "km", "Path length", "Of the straight line"),
        number("elevation_deg", "deg", "Path elevation", "At the IMT end"),
        number(
            "power_dbm",
            "dBm",
            "Power in the receiver's band",
            "Conducted, with its share of the time",
        ),
        number("imt_gain_dbi", "dBi", "IMT antenna gain", "Along the path"),
        number("fixed_loss_db", "dB", "Ohmic and body loss", "At the IMT end"),
        number("path_loss_db", "dB", "Path loss", "With gases, beam spreading or shadowing"),
        number("clutter_db", "dB", "Clutter loss", "Of both ends"),
        number("wall_db", "dB", "Building entry loss", "P.2109"),
        number("polarisation_loss_db", "dB", "Polarisation loss", "As set"),
        number("extra_loss_db", "dB", "Further loss", "As set"),
        number("other_gain_dbi", "dBi", "Other antenna's gain", "Along the path"),
        number(
            "strongest_dbm", "dBm", "Interference by this path", "Power and gains, less the losses"
        ),
        number("rest_db", "dB", "Added by all other paths", "To the same receiver"),
        _INTERFERENCE,
        _NOISE,
        _I_OVER_N,
    ),
)
MIX_EQUIPMENT = Table(
    "mix_equipment",
    "The powers and gains of the further deployments",
    (DEPLOYMENT, *EQUIPMENT.columns),
)
CRITERION_VERDICTS = Table(
    "verdicts",
    "Each criterion against the samples",
    (
        _CRITERION,
        _text(
            "quantity",
            "Quantity",
            "What it limits",
            choices=tuple(LIMITS),
            label_titles={name: title for name, (title, _) in LIMITS.items()},
        ),
        number("limit", "", "Limit", "In the row's unit"),
        figure("reference_mhz", "MHz", "Reference bandwidth", "Of a power"),
        figure("allowed_pct", "%", "Allowed share", "Of the samples; empty for a mean"),
        *_estimate("value", "", "", "Value", "What the allowed share goes beyond, or the mean"),
        _UNIT,
        figure(
            "sample_limit", "", "Limit of a sample", "The limit as an I/N, or over a link's blocks"
        ),
        *_JUDGED,
    ),
)
STATION_VERDICTS = Table(
    "station_verdicts",
    "IMT as victim: each criterion against the links of each station",
    (
        _CRITERION,
        STATION,
        whole("links", "Links", "Its samples"),
        figure("exceedance_pct", "%", "Exceedance", "Share of them beyond the limit"),
        number("throughput_loss_pct", "%", "Throughput loss", "Of their mean"),
    ),
)
RESULT = Table(
    "result",
    "Whether every criterion is met; the figures are those of the one with the least margin",
    (
        label("role", "IMT's role", ("interferer", "victim", "alone"), title="IMT's role"),
        label("link", "Direction", ("downlink", "uplink"), title="Direction"),
        whole("snapshots", "Snapshots", "Snapshots"),
        *_estimate(
            "i_over_n", "_db", "dB", "I/N", "I/N that the allowed share exceeds; empty if none"
        ),
        *_JUDGED,
        _text("deciding_criterion", "Tightest criterion", "The one with the least margin"),
        Column("is_met", "flag", title="Met", doc="Whether no margin is negative, however surely"),
        *_estimate(
            "efficiency", "_bps_per_hz", "bit/s/Hz", "Spectral efficiency", "Mean of a loaded cell"
        ),
        *_estimate(
            "throughput_loss",
            "_pct",
            "%",
            "Throughput loss",
            "Mean throughput lost to the interferers",
        ),
    ),
)

"""The tables of an M.2091 study."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import Column, Fault, Table, label
from specneed.stages.common.joins import codes, floats
from specneed.stages.common.rounding import NOISE, Flags, Floats, Integers

DIRECTIONS = ("forward", "return")
SERVICES = ("voice", "data", "bb_voice", "bb_isdn", "bb_standard_ip", "bb_streaming_ip")
_CIRCUIT_SERVICES = ("voice", "bb_voice", "bb_isdn")
LONGEST_RECORD_DAYS = 31
BUCKETS = 64
_IF_EMPTY = {"rate_kbps": "give a value", "code_rate": "write 1 if there is no coding"}

STATION_KEYS = ("satellite", "beam", "ges")
SERVICE_KEYS = (*STATION_KEYS, "service")
# A carrier mix may be for one of these. Of two that hold for a station, the later key wins.
MIX_SCOPE = ("satellite", "ges", "beam")
MIX_KEYS = (*MIX_SCOPE, "service", "direction")
VOLUMES = ("traffic_minutes", "forward_kbit", "return_kbit")
VOLUMES_PER_AES = ("minutes_per_aes", "forward_kbit_per_aes", "return_kbit_per_aes")


def is_circuit(frame: pd.DataFrame) -> Flags:
    """Whether each row's service is measured in minutes, not in kbit."""
    service = frame["service"]
    return np.append(service.cat.categories.isin(_CIRCUIT_SERVICES), False)[codes(service)]


def with_volumes_per_aes(traffic: pd.DataFrame) -> pd.DataFrame:
    """Eq. 5-7: Va, Daf and Dar. They are empty if all its aircraft count at another satellite."""
    aircraft = traffic["aes_count"].replace(0, np.nan)
    pairs = zip(VOLUMES_PER_AES, VOLUMES, strict=True)
    return traffic.assign(
        **{
            each: (traffic[total] / aircraft).where(traffic[total] > 0, 0.0)
            for each, total in pairs
        }
    )


def _bucket(records: pd.DataFrame) -> Integers:
    """All of an aircraft's records share a bucket, so buckets can be counted apart and added."""
    names = records["aes"].cat.categories.tolist()
    buckets = [zlib.crc32(name.encode()) % BUCKETS for name in names]
    return np.array([*buckets, 0], dtype=np.int64)[codes(records["aes"])]


def with_ends(records: pd.DataFrame) -> pd.DataFrame:
    """The records, with `end` filled from `duration_s` where it is empty."""
    if not records["end"].hasnans:
        return records
    lasting = pd.to_timedelta(np.rint(records["duration_s"] * 1e6), "us").dt.as_unit("us")
    return records.assign(end=records["end"].fillna(records["start"] + lasting))


def _sound_record(records: pd.DataFrame) -> Iterator[Fault]:
    start, end = (records[name].to_numpy("datetime64[us]") for name in ("start", "end"))
    endless = np.isnat(end) & np.isnan(floats(records, "duration_s"))
    yield Fault(endless, "end", "empty; give the record's end, or its duration_s")
    yield Fault(end < start, "end", "the record ends before it starts; check dates and offsets")
    too_long = end - start > np.timedelta64(LONGEST_RECORD_DAYS, "D")
    yield Fault(too_long, "end", f"longer than the limit of {LONGEST_RECORD_DAYS} days per record")
    yield from _needed(records, (), VOLUMES[1:])


def _needed(
    frame: pd.DataFrame, by_circuits: tuple[str, ...], by_packets: tuple[str, ...]
) -> Iterator[Fault]:
    circuit = is_circuit(frame)
    packet = ~circuit & (codes(frame["service"]) >= 0)
    for kind, rows, columns in (("circuit", circuit, by_circuits), ("packet", packet, by_packets)):
        for column in columns:
            advice = _IF_EMPTY.get(column, "write 0 if there is none")
            cause = f"empty, but a {kind} service needs it; {advice}"
            yield Fault(rows & np.isnan(floats(frame, column)), column, cause)


def _sound_figures(figures: pd.DataFrame) -> Iterator[Fault]:
    pairs = zip(VOLUMES_PER_AES, VOLUMES, strict=True)
    either = figures.assign(**{each: figures[each].fillna(figures[total]) for each, total in pairs})
    return _needed(either, VOLUMES_PER_AES[:1], VOLUMES_PER_AES[1:])


def effective_kbps(carriers: pd.DataFrame) -> Floats:
    """Cd of eq. 19-24, 36-42 and 44-50: what a packet carrier delivers to its users."""
    coded = carriers["rate_kbps"] - carriers["overhead_kbps"]
    uncoded = coded * carriers["code_rate"] - carriers["embedded_word_kbps"]
    return np.asarray(uncoded * (1 - carriers["retransmission"]))


def _sound_carrier(carriers: pd.DataFrame) -> Iterator[Fault]:
    yield from _needed(carriers, (), tuple(column.name for column in _RATES))
    packet, no_bits = ~is_circuit(carriers), floats(carriers, "code_rate") == 0
    yield Fault(packet & no_bits, "code_rate", f"must be above 0; {_IF_EMPTY['code_rate']}")
    spent = effective_kbps(carriers) <= NOISE * floats(carriers, "rate_kbps")
    cause = "overhead and embedded word leave nothing of this rate; check that all are in kbit/s"
    yield Fault(packet & spent & ~no_bits, "rate_kbps", cause)
    cause = "only a packet service has a peak factor; leave this empty"
    yield Fault(~packet & carriers["peak_factor"].notna(), "peak_factor", cause)


def _where_needed(name: str, unit: str, doc: str, **limits: Any) -> Column:
    """A number that only circuit services, or only packet services, use."""
    return Column(name, unit=unit, doc=doc, optional=True, nullable=True, minimum=0, **limits)


def _khz(name: str, doc: str, **options: Any) -> Column:
    return Column(name, unit="kHz", doc=doc, minimum=0, **options)


SATELLITE = label("satellite", "Satellite; `all` if left out", optional=True, default="all")
BEAM = label("beam", "Beam of that satellite")
GES = label("ges", "Ground earth station", title="GES")
AES = label("aes", "Identity of the aircraft earth station", title="AES")
SERVICE = label(
    "service",
    "Classic or broadband (bb) safety service",
    SERVICES,
    label_titles={
        "bb_voice": "broadband voice",
        "bb_isdn": "broadband ISDN",
        "bb_standard_ip": "standard IP",
        "bb_streaming_ip": "streaming IP",
    },
)
CARRIER = label("carrier", "Carrier or sub-carrier type")
DIRECTION = label("direction", "Forward is towards the aircraft", DIRECTIONS)
BUCKET = Column(
    "bucket",
    "integer",
    doc="Group of aircraft, by a hash of `aes`",
    key=True,
    title="Group of aircraft",
)
HOUR = Column("hour", "time", doc="Start of the clock hour, UTC", key=True)
_SERVICE_AT_STATION = (SATELLITE, BEAM, GES, SERVICE)
_VOLUMES = (
    Column(
        "traffic_minutes",
        unit="min",
        doc="Y, of a circuit service",
        title="Call minutes",
        symbol="Y",
    ),
    Column(
        "forward_kbit",
        unit="kbit",
        doc="Z_f, of a packet service",
        title="Forward data",
        symbol="Z_f",
    ),
    Column(
        "return_kbit",
        unit="kbit",
        doc="Z_r, of a packet service",
        title="Return data",
        symbol="Z_r",
    ),
)
_PER_AES = (
    _where_needed(
        "minutes_per_aes",
        "min",
        "Va of eq. 5, for a circuit service",
        title="Minutes per aircraft",
        symbol="Va",
    ),
    _where_needed(
        "forward_kbit_per_aes",
        "kbit",
        "Daf of eq. 6, for a packet service",
        title="Forward data per aircraft",
        symbol="Daf",
    ),
    _where_needed(
        "return_kbit_per_aes",
        "kbit",
        "Dar of eq. 7, for a packet service",
        title="Return data per aircraft",
        symbol="Dar",
    ),
)
_MEAN_COUNT = Column(
    "aes_count",
    doc="ACa of eq. 1, aircraft in the busy hour",
    minimum=0,
    title="Aircraft",
    symbol="ACa",
)
_SHARE = Column(
    "share",
    doc="Of the service's traffic in this direction",
    minimum=0,
    maximum=1,
    shared_among="carrier",
    title="Carrier's share of the traffic",
)
_BANDWIDTH = Column(
    "bandwidth_khz",
    unit="kHz",
    doc="Of one channel",
    above=0,
    title="Channel bandwidth",
    symbol="D",
)
_MINIMUM = Column(
    "min_channels",
    "integer",
    doc="Per beam and GES",
    minimum=0,
    maximum=10**7,
    title="Minimum channels",
)
_PEAK_FACTOR = Column(
    "peak_factor",
    doc="hs, of a packet service",
    minimum=1,
    maximum=10_000,
    nullable=True,
    title="Peak factor",
    symbol="hs",
)
_RATES = (
    _where_needed(
        "rate_kbps",
        "kbit/s",
        "R_T, the rate of a packet carrier",
        title="Carrier rate",
        symbol="R_T",
    ),
    _where_needed(
        "overhead_kbps",
        "kbit/s",
        "Framing, preamble, pilot and the like, summed",
        title="Overhead rate",
    ),
    _where_needed(
        "code_rate", "", "CR, of the error correction", maximum=1, title="Code rate", symbol="CR"
    ),
    _where_needed(
        "embedded_word_kbps",
        "kbit/s",
        "R_euw of eq. 41 and 49",
        title="Embedded unique word",
        symbol="R_euw",
    ),
    _where_needed(
        "retransmission",
        "",
        "r_r, the share that is sent again",
        below=1,
        title="Retransmitted share",
        symbol="r_r",
    ),
)

RECORDS = Table(
    "records",
    "Call and data records of one period, usually a year",
    (
        Column("start", "time", doc="Start of the call or session; UTC unless it has an offset"),
        Column("end", "time", doc="Its end", optional=True, nullable=True),
        _where_needed(
            "duration_s",
            "s",
            "Its length, where `end` is empty",
            maximum=LONGEST_RECORD_DAYS * 86_400,
            title="Duration",
        ),
        *_SERVICE_AT_STATION,
        AES,
        _where_needed(
            "forward_kbit",
            "kbit",
            "User data to the aircraft, for a packet service",
            title="Forward data",
            symbol="Z_f",
        ),
        _where_needed(
            "return_kbit",
            "kbit",
            "User data from the aircraft, for a packet service",
            title="Return data",
            symbol="Z_r",
        ),
    ),
    per=("bucket",),
    optional=True,
    rules=(_sound_record,),
    unique=False,  # check_records finds duplicates, which must agree in every column
    derived={"bucket": _bucket},
)
BUSY_HOUR_FIGURES = Table(
    "busy_hour_figures",
    "Aircraft and their volumes in the busy hour, where there are no records",
    (
        *_SERVICE_AT_STATION,
        _MEAN_COUNT,
        *_PER_AES,
        *(
            replace(
                column,
                doc=f"Of all aircraft, where {each} is empty",
                minimum=0,
                optional=True,
                nullable=True,
            )
            for column, each in zip(_VOLUMES, VOLUMES_PER_AES, strict=True)
        ),
    ),
    optional=True,
    rules=(_sound_figures,),
)
CARRIERS = Table(
    "carriers",
    "The carrier types of each service and direction",
    (
        *(
            replace(
                column,
                doc=f"The {column.name} that has this mix; empty is all",
                optional=True,
                nullable=True,
                default=None,
            )
            for column in (SATELLITE, BEAM, GES)
        ),
        SERVICE,
        CARRIER,
        DIRECTION,
        _SHARE,
        _BANDWIDTH,
        _MINIMUM,
        *_RATES,
        replace(
            _PEAK_FACTOR, doc="Replaces the setting for this service and direction", optional=True
        ),
    ),
    rules=(_sound_carrier,),
)
STATIONS = Table(
    "stations",
    "Each GES of each beam, and its control spectrum",
    (
        SATELLITE,
        BEAM,
        GES,
        _khz(
            "control_forward_khz",
            "SRx of eq. 26, classic network control",
            title="Forward control",
            symbol="SRx",
        ),
        _khz(
            "control_return_khz",
            "The same in the return direction",
            title="Return control",
            symbol="SRx",
        ),
        _khz(
            "broadband_control_forward_khz",
            "SR_NCGESf of eq. 61; 0 without broadband",
            title="Forward broadband control",
            symbol="SR_NCGESf",
        ),
        _khz(
            "broadband_control_return_khz",
            "SR_NCGESr of eq. 62; 0 without broadband",
            title="Return broadband control",
            symbol="SR_NCGESr",
        ),
    ),
)
SATELLITES = Table(
    "satellites",
    "Which satellites are hot standbys; none if left out",
    (
        label("satellite", "Satellite"),
        Column("hot_standby", "flag", doc="Whether it may count another satellite's aircraft too"),
    ),
    optional=True,
)

_IN_AN_HOUR = (
    Column("aes_count", "integer", doc="X, distinct aircraft", title="Aircraft", symbol="X"),
    *_VOLUMES,
)
HOURLY_PARTS = Table(
    "hourly_parts",
    "Hourly traffic of each group of aircraft; `hourly` is its sum",
    (BUCKET, *_SERVICE_AT_STATION, HOUR, *_IN_AN_HOUR),
    per=("bucket", "satellite", "beam"),
    kept=False,
)
OVERLAPS = Table(
    "overlaps",
    "Aircraft that a second satellite would have counted in the same hour and service",
    (
        BUCKET,
        AES,
        HOUR,
        SERVICE,
        replace(SATELLITE, doc="The satellite that does not count the aircraft"),
        Column("counted_at", "text", doc="The satellite that does"),
    ),
)
RECORD_COUNTS = Table(
    "record_counts",
    "What the records of each group of aircraft held",
    (
        BUCKET,
        Column("records", "integer", doc="Records read"),
        Column(
            "timed",
            "integer",
            doc="Records that do not start at midnight UTC",
            title="With a time of day",
        ),
        Column("duplicates", "integer", doc="Records that repeat another in every column"),
        Column("mirrored", "integer", doc="Records that repeat one of another satellite"),
        Column(
            "other_duration", "integer", doc="Records whose duration_s disagrees with their end"
        ),
        Column("overlaps", "integer", doc="Rows in `overlaps`"),
        Column("first_start", "time", doc="Earliest start"),
        Column("last_start", "time", doc="Latest start"),
        Column("last_end", "time", doc="Latest end"),
    ),
)
HOURLY = Table(
    "hourly", "Traffic in each hour that has a record", (*_SERVICE_AT_STATION, HOUR, *_IN_AN_HOUR)
)
BUSY_HOURS = Table(
    "busy_hours",
    "The three busy hours of each beam, GES and service",
    (
        *_SERVICE_AT_STATION,
        Column("rank", "integer", doc="1 is the busiest", key=True),
        replace(HOUR, key=False, nullable=True, doc="Empty if fewer hours have traffic"),
        *_IN_AN_HOUR,
    ),
)
TRAFFIC = Table(
    "traffic",
    "Aircraft and traffic in the mean busy hour (eq. 1-7)",
    (*_SERVICE_AT_STATION, _MEAN_COUNT, *_VOLUMES, *_PER_AES),
)
_LOAD = (
    Column(
        "traffic_erlang",
        unit="Erl",
        doc="Of a circuit service",
        nullable=True,
        title="Offered calls",
        symbol="Vb",
    ),
    Column(
        "peak_kbps",
        unit="kbit/s",
        doc="Of a packet service",
        nullable=True,
        title="Peak rate",
        symbol="Pd",
    ),
)
DEMAND = Table(
    "demand",
    "Load of each service after growth and the peak factor (eq. 8-12, 15, 31)",
    (
        *_SERVICE_AT_STATION,
        DIRECTION,
        replace(_MEAN_COUNT, doc="ACb of eq. 8"),
        *_LOAD,
        _PEAK_FACTOR,
    ),
)
_UNROUNDED = _khz(
    "unrounded_khz", "The same without rounding any count up", title="Before rounding up"
)
CHANNELS = Table(
    "channels",
    "Channels and bandwidth of each carrier type (eq. 13, 14, 16-25, 28, 29, 32-60)",
    (
        *_SERVICE_AT_STATION,
        CARRIER,
        DIRECTION,
        _SHARE,
        *_LOAD,
        Column(
            "effective_kbps",
            unit="kbit/s",
            doc="Cd, of a packet carrier",
            nullable=True,
            title="Net carrier rate",
            symbol="Cd",
        ),
        Column(
            "traffic_channels",
            "integer",
            doc="Channels that the load needs",
            title="Channels for the traffic",
        ),
        _MINIMUM,
        Column(
            "channel_count", "integer", doc="The larger of the two", title="Channels", symbol="N"
        ),
        _BANDWIDTH,
        _khz("spectrum_khz", "Of these channels", title="Spectrum"),
        _UNROUNDED,
    ),
)
_PARTS = (
    _khz(
        "data_khz",
        "SRd of eq. 26 and 27, with classic network control",
        title="Data and control",
        symbol="SRd",
    ),
    _khz("voice_khz", "SRv of eq. 30", title="Voice", symbol="SRv"),
    _khz("broadband_khz", "SRb of eq. 61 and 62", title="Broadband", symbol="SRb"),
    _khz("spectrum_khz", "All three, eq. 63 and 64", title="Spectrum"),
    _UNROUNDED,
)
_FITS = Column(
    "fits_band", "flag", doc="Whether it is at most the band's 10 MHz", title="Fits the band"
)
BY_STATION = Table(
    "by_station",
    "Spectrum of each GES in each beam (eq. 26, 61, 62)",
    (
        SATELLITE,
        BEAM,
        GES,
        DIRECTION,
        _khz("control_khz", "Classic network control", title="Control"),
        _khz("subcarriers_khz", "Broadband sub-carriers, eq. 53-60", title="Sub-carriers"),
        _khz("broadband_control_khz", "Broadband network control", title="Broadband control"),
        Column("broadband_carriers", "integer", doc="Whole carriers that hold those two"),
        *_PARTS,
    ),
)
RESULT = Table(
    "result", "Spectrum of each beam (eq. 63, 64)", (SATELLITE, BEAM, DIRECTION, *_PARTS, _FITS)
)
NETWORK = Table(
    "network",
    "The network's total, assuming no reuse between beams",
    (
        DIRECTION,
        Column("band", "text", doc="The band that the direction uses"),
        _khz("spectrum_khz", "Sum over all beams of all satellites", title="Spectrum"),
        _UNROUNDED,
        _khz("standby_khz", "The part that is for hot standbys", title="For hot standbys"),
        Column(
            "spare_khz",
            unit="kHz",
            doc="What is left of 10 MHz; negative if short",
            title="Left of the band",
        ),
        _FITS,
    ),
)

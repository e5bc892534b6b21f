"""Traces M.2091 spectrum back to the busy hours.

The scope is a direction, for the network's total, or [SATELLITE/]BEAM/DIRECTION for one beam.
"""

from specneed.flows.methods.m2091.flow import METHOD
from specneed.flows.presenting.formatting import traced
from specneed.flows.presenting.trace import Explanation, Part
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.titles import Titles
from specneed.stages.m2091.tables import SERVICE_KEYS, STATION_KEYS

_TITLES = Titles(METHOD)
# Forward and return, by service: the load, and the number of channels.
_LOAD_EQUATIONS = {"voice": ("15", "15"), "bb_voice": ("31a", "31a"), "bb_isdn": ("31b", "31b")}
_PACKET_LOAD_EQUATIONS = ("9, 10", "11, 12")
_CHANNEL_EQUATIONS = {
    "voice": ("16, 28, 29", "16, 28, 29"),
    "data": ("13, 17, 19-21, 25", "14, 18, 22-25"),
    "bb_voice": ("32a, 51a, 53", "32b, 51b, 54"),
    "bb_isdn": ("32c, 52a, 55", "32d, 52b, 56"),
    "bb_standard_ip": ("33a, 35a, 36-38, 57", "33b, 35b, 39-42, 58"),
    "bb_streaming_ip": ("34a, 43a, 44-46, 59", "34b, 43b, 47-50, 60"),
}


def _labels(row: Row, *keys: str) -> Row:
    return {key: row[key] for key in keys}


def _beam_name(row: Row) -> str:
    return "/".join([row["satellite"]] * (row["satellite"] != "all") + [row["beam"]])


def _explain_busy_hours(view: View, demand: Row, out: Explanation, level: int) -> None:
    own, direction = _labels(demand, *SERVICE_KEYS), demand["direction"]
    if demand["peak_kbps"] is None:
        volume, per_aes, unit, equations = "traffic_minutes", "minutes_per_aes", "min", "2, 5"
    else:
        volume, per_aes, unit = f"{direction}_kbit", f"{direction}_kbit_per_aes", "kbit"
        equations = "3, 6" if direction == "forward" else "4, 7"
    (mean,) = view.rows("traffic", **own)
    detail = "from aircraft that count at another satellite"
    if mean[per_aes] is not None:
        detail = f"{traced(mean['aes_count'])} aircraft × {traced(mean[per_aes])} {unit}"
    if "busy_hours" in view.run.tables and (hours := view.rows("busy_hours", **own)):
        volumes = [
            f"{traced(row[volume])} at {row['hour']:%Y-%m-%d %H:%M}Z"
            for row in hours
            if row["hour"]
        ]
        if "busy_hour_figures" in view.settings["inputs"]:
            detail += f"; any busy-hour figures, and the records' {', '.join(volumes)}"
        elif mean[volume]:
            count = round(sum(row[volume] for row in hours) / mean[volume])
            detail += f"; the mean over {count} h of {', '.join(volumes)}"
    out.add(level, f"1, {equations}", "busy hour", mean[volume], unit, detail)


def _explain_load(view: View, channel: Row, out: Explanation, level: int) -> None:
    if not (rows := view.rows("demand", **_labels(channel, *SERVICE_KEYS, "direction"))):
        return  # minimum channels without traffic
    (demand,) = rows
    service, is_return = demand["service"], demand["direction"] == "return"
    equations = f"8, {_LOAD_EQUATIONS.get(service, _PACKET_LOAD_EQUATIONS)[is_return]}"
    grown = f"busy hour × {traced(1 + view.settings['growth_pct'] / 100)} for growth"
    if (factor := view.settings.get("traffic_factor", 1)) != 1:
        grown += f" × {traced(factor)} by traffic_factor"
    if demand["peak_kbps"] is None:
        out.add(level, equations, "load", demand["traffic_erlang"], "Erl", f"{grown} / 60 min")
    else:
        peak_factor = demand.get("peak_factor", view.settings["peak_factor"])
        detail = f"{grown} × {traced(peak_factor)} for peaks / 3600 s"
        out.add(level, equations, "peak rate", demand["peak_kbps"], "kbit/s", detail)
    _explain_busy_hours(view, demand, out, level + 1)


def _explain_channels(view: View, channels: list[Row], out: Explanation, level: int) -> None:
    """A service's load is traced once, under its first carrier type."""
    seen = set()
    for row in channels:
        detail = (
            f"{row['channel_count']} × {traced(row['bandwidth_khz'])} kHz;"
            f" {traced(100 * row['share'])} % of the service is "
        )
        if row["peak_kbps"] is None:
            detail += f"{traced(row['traffic_erlang'])} Erl, which at"
            detail += f" {traced(view.settings['blocking_pct'])} % blocking"
        else:
            detail += f"{traced(row['peak_kbps'])} kbit/s, which at"
            detail += f" {traced(row['effective_kbps'])} net each"
        detail += f" needs {row['traffic_channels']} (at least {row['min_channels']})"
        equations = _CHANNEL_EQUATIONS[row["service"]][row["direction"] == "return"]
        name = f"{_TITLES.place(row, 'service')} on {row['carrier']}"
        out.add(level, equations, name, row["spectrum_khz"], "kHz", detail)
        if row["service"] not in seen:
            seen.add(row["service"])
            _explain_load(view, row, out, level + 1)


def _explain_station(view: View, station: Row, out: Explanation, level: int) -> None:
    channels = view.rows("channels", **_labels(station, *STATION_KEYS, "direction"))
    out.add(level, "26, 30", f"GES {station['ges']}", station["spectrum_khz"], "kHz")
    out.add(level + 1, "26", "network control", station["control_khz"], "kHz")
    classic = [row for row in channels if not row["service"].startswith("bb_")]
    broadband = [row for row in channels if row not in classic]
    _explain_channels(view, classic, out, level + 1)
    if station["broadband_khz"] or broadband:
        detail = (
            f"{traced(station['subcarriers_khz'])} of sub-carriers +"
            f" {traced(station['broadband_control_khz'])} of control, in"
            f" {station['broadband_carriers']} whole carriers"
        )
        equation = "61" if station["direction"] == "forward" else "62"
        out.add(level + 1, equation, "broadband", station["broadband_khz"], "kHz", detail)
        _explain_channels(view, broadband, out, level + 2)


def _parts(view: View, beam: Row) -> list[Part]:
    own = _labels(beam, "satellite", "beam", "direction")
    channels, stations = view.rows("channels", **own), view.rows("by_station", **own)
    needed = sum(row["traffic_channels"] * row["bandwidth_khz"] for row in channels)
    sized = sum(row["spectrum_khz"] for row in channels)
    control = sum(row["control_khz"] + row["broadband_control_khz"] for row in stations)
    parts = {
        "channels for traffic": needed,
        "minimum channels": sized - needed,
        "network control": control,
        "whole broadband carriers": beam["spectrum_khz"] - sized - control,
    }
    return [Part(_beam_name(beam), part, khz) for part, khz in parts.items()]


def _explain_beam(view: View, beam: Row, out: Explanation, level: int, in_full: bool) -> None:
    detail = (
        f"{traced(beam['data_khz'])} data and control + {traced(beam['voice_khz'])} voice +"
        f" {traced(beam['broadband_khz'])} broadband"
    )
    equation = "63" if beam["direction"] == "forward" else "64"
    name = f"beam {_beam_name(beam)}, {beam['direction']}"
    out.add(level, equation, name, beam["spectrum_khz"], "kHz", detail)
    out.parts += _parts(view, beam)
    if in_full:
        for station in view.rows("by_station", **_labels(beam, "satellite", "beam", "direction")):
            _explain_station(view, station, out, level + 1)


def explain(view: View) -> Explanation:
    view.require("year", [])
    view.require("region", [])
    networks = {row["direction"]: row for row in view.rows("network")}
    beams = {f"{_beam_name(row)}/{row['direction']}": row for row in view.rows("result")}
    view.require("scope", [*networks, *beams])
    out = Explanation()
    if view.scope and view.scope in beams:
        _explain_beam(view, beams[view.scope], out, 0, in_full=True)
        return out
    network = networks[view.scope] if view.scope else largest(networks.values(), "spectrum_khz")
    verdict = "fits" if network["fits_band"] else "does not fit"
    detail = f"the sum over beams, with no reuse; it {verdict} {network['band']}"
    out.add(0, "", f"network, {network['direction']}", network["spectrum_khz"], "kHz", detail)
    own = [row for row in beams.values() if row["direction"] == network["direction"]]
    for rank, beam in enumerate(sorted(own, key=lambda row: -row["spectrum_khz"])):
        _explain_beam(view, beam, out, 1, in_full=rank == 0)
    return out

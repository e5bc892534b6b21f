"""What a study's own choices leave without effect, and which invented defaults it rests on."""

from collections.abc import Collection, Iterator

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.review import Given
from specneed.stages.m1768.market.calibrate_market import TRAFFIC_COLUMNS
from specneed.stages.m1768.schema.labels import LAYERS
from specneed.stages.m1768.schema.settings import M1768Settings, Plausibility
from specneed.stages.m1768.schema.volume_tables import BUSY_HOUR_COLUMNS


def _is_own(given: Given, table: str, column: str) -> bool:
    return table in given and (not given[table].is_default or column in given[table].edited)


def _labels_above_zero(given: Given, table: str, column: str, key: str) -> set[str] | None:
    """None for a default column, which has all. That spares a large sweep reading its tables."""
    if not _is_own(given, table, column) or (rows := given[table].rows()).empty:
        return None
    return set(rows[key].to_numpy()[rows[column].to_numpy() > 0])


def _market_source(
    settings: M1768Settings, given: Given, edited: Collection[str]
) -> Iterator[Problem | str]:
    if "usage" in given:
        if "calibration" in given:
            yield Problem("usage states the traffic already; remove calibration, or give a market")
        if any(key.startswith("market.") for key in edited):
            yield Problem(
                "the market is derived from usage; to change its traffic, scale"
                " usage.population or usage.gb_per_subscriber_month"
            )
        return
    if settings.first_year is not None or settings.last_year is not None:
        yield Problem("first_year and last_year need the table usage; a market has its own years")
    for column in TRAFFIC_COLUMNS:
        if "calibration" in given and f"market.{column}" in edited:
            yield (
                f"calibration undoes what a change of market.{column} does to the total traffic;"
                " to change the total, scale calibration.pb_per_month"
            )


def _without_effect(
    settings: M1768Settings, given: Given, edited: Collection[str]
) -> Iterator[str]:
    for name, field in Plausibility.model_fields.items():
        if getattr(settings.plausibility, name) == field.default:
            continue
        if name in BUSY_HOUR_COLUMNS and given.keys() & {"usage", "calibration"}:
            yield f"plausibility.{name} has no effect, since the traffic volumes have their own"
        if name.endswith(("population", "penetration_pct")) and "usage" not in given:
            yield f"plausibility.{name} has no effect without the table usage"
    if settings.fsu_margin != 1 and _labels_above_zero(given, "ratgs", "fsu", "ratg") == set():
        yield "fsu_margin has no effect, since no RATG has ratgs.fsu"
    if "simulation_layers" in given and "efficiency.unicast_bps_hz" in edited:
        yield (
            "an edit of efficiency.unicast_bps_hz has no effect on the rows of simulation_layers,"
            " whose value is simulated"
        )


def _idle_edits(settings: M1768Settings, given: Given) -> Iterator[str]:
    for table, origin in given.items():
        for labels, column in origin.edits:
            key, named = ".".join([table, *labels, column]), set(labels)
            if settings.mobile_only and named & {"hotspot", "ratg3"} and table != "split":
                yield f"the edit of {key} has no effect, since mobile_only is true"
            elif column == "max_mobility" and named & set(LAYERS[1:]):
                yield f"the edit of {key} has no effect: only the macro layer's mobility counts"


def _invented(given: Given, ratgs: set[str] | None, layers: set[str] | None) -> Iterator[str]:
    parts = {
        "categories": "blocking targets, packet sizes and delays",
        "efficiency": "that of RATG1" * (ratgs is None or "ratg1" in ratgs),
        "applications": "the mix of applications" * ("usage" in given),
        # Mobility only decides what small cells can take from the macro layer.
        "mobility": "how fast users move" * ("usage" in given and layers != {"macro"}),
    }
    tables = [
        f"{name} ({part})"
        for name, part in parts.items()
        if part
        and name in given
        and given[name].is_default
        and "invented" in given[name].source.lower()
    ]
    if tables:
        yield (
            f"the answer rests on default tables that are invented: {', '.join(tables)}; give your"
            " own before you quote it"
        )


def review_study(
    settings: M1768Settings, given: Given, edited: Collection[str]
) -> Iterator[Problem | str]:
    yield from _market_source(settings, given, edited)
    yield from _without_effect(settings, given, edited)
    yield from _idle_edits(settings, given)
    ratgs = _labels_above_zero(given, "radio", "data_rate_mbps", "ratg")
    layers = _labels_above_zero(given, "coverage", "coverage_pct", "layer")
    has_hot_spots = "coverage" in given and (layers is None or "hotspot" in layers)
    if settings.mobile_only:
        layers = layers and layers - {"hotspot"}
        if has_hot_spots and not given["coverage"].is_default:
            yield "the hot spots of the table coverage have no effect, since mobile_only is true"
    elif has_hot_spots and given["coverage"].is_default and ratgs and "ratg3" not in ratgs:
        yield (
            "without RATG3, IMT hot spots carry what radio LANs did; if the traffic is counted on"
            " mobile networks alone, set mobile_only=true"
        )
    yield from _invented(given, ratgs, layers)

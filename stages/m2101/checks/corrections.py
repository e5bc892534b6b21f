"""The network's corrections that move a stored figure."""

from collections.abc import Callable
from typing import Any

from specneed.pipeline.schema.corrections import Correction


def _had_small_wedges(settings: dict[str, Any]) -> bool:
    return bool(settings["topology"] == "heterogeneous" and settings["users"]["drop"] == "wedge")


def _had_unwanted_emission(settings: dict[str, Any]) -> bool:
    victim, band = settings["victim"], settings["band"]
    if settings["role"] != "interferer":
        return bool(settings["role"] == "victim")
    offset_mhz = abs((victim["frequency_mhz"] or band["frequency_mhz"]) - band["frequency_mhz"])
    spills = (
        2 * offset_mhz + (victim["bandwidth_mhz"] or band["bandwidth_mhz"]) > band["bandwidth_mhz"]
    )
    return bool(spills and victim["fdr_db"] is None)


def corrections_within(block: str = "") -> tuple[Correction, ...]:
    """For M.2101 itself, or for a block of another method."""

    def of_view(test: Callable[[dict[str, Any]], bool]) -> Callable[[Any], bool]:
        def applies(view: Any) -> bool:
            settings = view.settings.get(block) if block else view.settings
            return bool(settings) and test(settings)

        return applies

    samples = "link_samples", "snapshot_samples", "segment_samples", "histograms", "tallies"
    tables = tuple(f"{block}_{name}" if block else name for name in samples)
    return (
        Correction(
            name="small-cell-wedge",
            text=(
                "users.drop=wedge left the UEs of small cells all round their station, most of "
                "them behind its panel. They now fall in the wedge."
            ),
            tables=tables,
            applies=of_view(_had_small_wedges),
        ),
        Correction(
            name="rising-emission",
            text=(
                "Spurious emission could exceed the leakage next to the channel, so that a "
                "victim farther off got more. The usual -30 dBm/MHz now yields to the leakage, "
                "and any other level holds next to the channel too."
            ),
            tables=tables,
            applies=of_view(_had_unwanted_emission),
        ),
    )


CORRECTIONS = corrections_within()

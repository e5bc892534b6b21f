"""The answer of an M.2091 run in brief."""

from collections.abc import Iterator

from specneed.flows.presenting.formatting import amount
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View, largest


def _fixed_share(view: View, network: Row) -> Iterator[str]:
    channels = view.rows("channels", direction=network["direction"])
    traffic_khz = sum(row["traffic_channels"] * row["bandwidth_khz"] for row in channels)
    if rest_pct := round(100 - 100 * traffic_khz / (network["spectrum_khz"] or 1)) * bool(
        network["spectrum_khz"]
    ):
        yield (
            f"Minimum channels, network control and whole broadband carriers are {rest_pct} % of"
            f" the {network['direction']} direction's need."
        )


def summarise(view: View) -> Summary:
    network = view.rows("network")
    most = largest(network, "spectrum_khz")
    needs = " and ".join(
        f"{amount(row['spectrum_khz'], 'kHz')} in the {row['direction']} direction"
        for row in sorted(network, key=lambda row: -row["spectrum_khz"])
    )
    short = " or ".join(row["band"] for row in network if not row["fits_band"])
    verdict = (
        f"does not fit {short}" if short else f"fits {' and '.join(row['band'] for row in network)}"
    )
    sentence = f"The network needs {needs}, assuming no reuse between beams; that {verdict}."
    return Summary(sentence, remarks=list(_fixed_share(view, most)))

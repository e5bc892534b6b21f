"""The answer of an M.2101 run in brief."""

from collections.abc import Iterator

from specneed.flows.presenting.blocks import Tile, Tone
from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View

_TONES: dict[str, Tone] = {"protected": "good", "exceeded": "bad"}


def _verdict_tiles(view: View) -> Iterator[Tile]:
    (result,) = view.rows("result")
    if verdict := result["verdict"]:
        criterion = view.settings["criterion"]
        label = (
            f"{result['exceedance_pct']:.3g} % are above {number(criterion['i_over_n_db'])} dB,"
            f" and {number(criterion['allowed_pct'])} % may be"
        )
        yield Tile(verdict.capitalize(), "", label, _TONES.get(verdict, ""))
    if result["throughput_loss_pct"] is not None:
        yield Tile(f"{result['throughput_loss_pct']:.3g}", "%", "of the throughput is lost")


def summarise(view: View) -> Summary:
    (result,) = view.rows("result")
    sentence = (
        f"The verdict is: {result['verdict']}."
        if result["verdict"]
        else f"The network carries {result['efficiency_bps_per_hz']:.3g} bit/s/Hz in each cell."
    )
    return Summary(sentence, tiles=list(_verdict_tiles(view)))

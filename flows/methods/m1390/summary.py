"""The answer of an M.1390 run in brief."""

from collections import defaultdict
from collections.abc import Iterator

from specneed.flows.methods.largest_region import need_in_words
from specneed.flows.methods.m1390.flow import METHOD
from specneed.flows.presenting.formatting import amount, number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest
from specneed.pipeline.schema.titles import Titles

TITLES = Titles(METHOD)
_MOST_ENVIRONMENTS = 8  # in a sentence


def _served(view: View) -> Iterator[str]:
    for row in view.rows("served"):
        case = TITLES.place(row, "region", "year")
        # All six digits, so that a run with this factor fits too.
        yield (
            f"{case}{': ' * bool(case)}{number(row['available_mhz'])} MHz serve"
            f" {number(row['user_factor'])} times the study's users; the table `served` counts"
            " them."
        )


def shares_mhz(view: View) -> dict[str, dict[str, float]]:
    """The answer by environment and service, after α and β."""
    total = largest(view.rows("result"), "spectrum_mhz")
    case = {"region": total["largest_region"], "year": total["year"]}
    (whole,) = view.rows("by_region", **case)
    shares: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in view.rows("spectrum", **case):
        environment, service = (TITLES.place(row, key) for key in ("environment", "service"))
        shares[environment][service] += whole["beta"] * row["weight"] * row["spectrum_mhz"]
    return shares


def _environments(view: View) -> Iterator[str]:
    mhz = {name: sum(own.values()) for name, own in shares_mhz(view).items()}
    if 1 < len(mhz) <= _MOST_ENVIRONMENTS:
        ranked = sorted(mhz.items(), key=lambda pair: -pair[1])
        each = ", ".join(f"{name} {amount(own, 'MHz')}" for name, own in ranked)
        yield f"The environments add up, as if they lay on the same ground: {each}."


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    region, year = total["largest_region"], total["year"]
    sentence = f"Terrestrial IMT-2000 {need_in_words(total)}"
    if total["spectrum_mhz"]:
        most = largest(view.rows("by_service", region=region, year=year), "spectrum_mhz")
        share = 100 * most["spectrum_mhz"] / total["spectrum_mhz"]
        sentence += f"; {share:.0f} % of that is for {TITLES.place(most, 'service')}"
    return Summary(f"{sentence}.", remarks=[*dict.fromkeys(_served(view)), *_environments(view)])

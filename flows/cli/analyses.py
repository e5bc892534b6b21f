"""The commands sensitivity, uncertainty and solve."""

from typing import TYPE_CHECKING, Any

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import write, write_run
from specneed.pipeline.runs.stored import Run

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.engine import Engine


def _analysis(command: options.Command) -> options.Command:
    scope = click.option(
        "--scope", help="Another figure, by its labels: ratg2, total_fsu, SATELLITE/BEAM."
    )
    return options.study(scope(options.as_json(options.engine(command))))


def _analysed(
    kind: str, study: str, overrides: tuple[str, ...], engine: "Engine", **request: Any
) -> Run:
    from specneed.flows.analyses.analysing import analyse

    return analyse(kind, study, overrides, engine, request)


_available = click.option(
    "--available",
    type=float,
    metavar="LIMIT",
    help="The spectrum available, or another limit in the result's unit. Default: the study's.",
)


@click.command()
@click.option(
    "--vary", metavar="KEY", multiple=True, help="Only this key or setting; may be repeated."
)
@click.option(
    "--step", "step_pct", default=10.0, metavar="PCT", help="How far to vary. Default: 10."
)
@click.option("--year", type=int, help="Default: the year that needs most.")
@_analysis
def sensitivity(as_json: bool, **arguments: Any) -> None:
    """Rank the inputs by their effect on the result."""
    run = _analysed("sensitivity", **arguments)
    write_run(run, as_json)
    if not as_json:
        write(f"Tornado chart: {run.folder / 'tornado.svg'}")


@click.command()
@click.option("--samples", default=1000, show_default=True, help="How many to draw.")
@click.option("--seed", default=0, show_default=True, help="The same seed gives the same samples.")
@click.option(
    "--sobol", is_flag=True, help="Also give Sobol indices, for (keys + 2) times the work."
)
@_available
@_analysis
def uncertainty(as_json: bool, **arguments: Any) -> None:
    """Sample uncertain inputs, and give P5, P50 and P95 of the result.

    \b
    Give a distribution for a value, here or under `uncertainty:` in the study:
      "scale.market.users_per_km2=triangular(0.7,1,1.6)"
    They are uniform(LOW,HIGH), loguniform(LOW,HIGH), triangular(LOW,MODE,HIGH),
    normal(MEAN,SD[,LOW,HIGH]), lognormal(MEDIAN,FACTOR), integers(LOW,HIGH)
    and choice(A,B,...).
    """
    write_run(_analysed("uncertainty", **arguments), as_json, *["sobol"] * arguments["sobol"])


@click.command()
@_available
@click.option(
    "--for", "key", metavar="KEY", help="The key or setting to find. Default: the traffic."
)
@click.option(
    "--between", type=(float, float), metavar="LOW HIGH", help="Default: 1/64 to 64 times."
)
@click.option("--year", type=int, help="Default: every year must fit.")
@_analysis
def solve(as_json: bool, **arguments: Any) -> None:
    """Find how far an input can go before the result passes its limit.

    \b
      specneed solve m1768 --available 1000
      specneed solve m1768 --available 850 --for scale.cells.macro.area_km2
      specneed solve m2101 --for victim.y_m --between 2000 200000
    """
    write_run(_analysed("solve", **arguments), as_json)


COMMANDS = (sensitivity, uncertainty, solve)

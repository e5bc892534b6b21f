"""Arguments and options that several commands share."""

import re
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import click

from specneed.pipeline.cache.workspace import Workspace

Command = Callable[..., Any]

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
workspace = click.option(
    "--workspace",
    metavar="DIR",
    callback=lambda context, parameter, folder: Workspace(folder),
    help="Holds runs and cache. Default: $SPECNEED_WORKSPACE, else ./outputs.",
)
workers = click.option(
    "--workers",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Threads to use. Default: all cores.",
)
cluster = click.option("--cluster", metavar="ADDRESS", help="Compute on this Dask scheduler.")
direct = click.option("--direct", is_flag=True, help="Use the same cache, but no Prefect server.")


def study(command: Command) -> Command:
    overrides = click.argument("overrides", nargs=-1, metavar="[KEY=VALUE]...")
    return click.argument("study")(overrides(command))


def engine(command: Command) -> Command:
    """The options that say how to compute, passed on as one `engine`."""

    @wraps(command)
    def with_engine(**arguments: Any) -> Any:
        from specneed.flows.cli.progress import TerminalProgress
        from specneed.pipeline.orchestration.engine import Engine

        chosen = {
            name: arguments.pop(name) for name in ("workspace", "direct", "workers", "cluster")
        }
        if chosen["workers"]:
            import pyarrow

            pyarrow.set_cpu_count(chosen["workers"])
        with TerminalProgress() as progress:
            return command(engine=Engine(**chosen, progress=progress), **arguments)

    return direct(workspace(workers(cluster(with_engine))))


class Quantity(click.ParamType):  # type: ignore[type-arg]
    """A number with a unit, such as 30d; it is converted to the first of the units."""

    def __init__(self, name: str, units: Mapping[str, float]) -> None:
        self.name = name
        self._units = units

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        found = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?([a-z]*)", str(value).strip().lower())
        factors = {unit.lower(): factor for unit, factor in self._units.items()}
        if not found or (found[2] not in factors and (found[2] or float(found[1]))):
            units = ", ".join(filter(None, self._units))
            self.fail(f"write a number with one of the units {units}", param, ctx)
        return float(found[1]) * factors.get(found[2], 0)


SECONDS_PER_UNIT = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
DURATION = Quantity("duration", SECONDS_PER_UNIT)
SIZE = Quantity("size", {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12})

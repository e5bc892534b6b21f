"""Arguments and options that several commands share."""

import logging
import os
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import wraps
from itertools import takewhile
from pathlib import Path
from typing import Any

import click

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.schema.errors import InputError

Command = Callable[..., Any]
_KEEP_SERVER = "10min"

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


def _silence_dask() -> None:
    """It logs tracebacks of what our own message tells."""
    import distributed  # noqa: F401 (it sets its loggers up as it is imported)

    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        logging.getLogger(name).handlers[:] = [logging.NullHandler()]


def _run_by_script() -> bool:
    """A shell script, or make, hands its own terminal on to its commands."""
    import psutil

    with suppress(psutil.Error, OSError, ValueError):
        parent = psutil.Process(os.getppid())
        program, *words = parent.cmdline()
        if Path(program).stem in ("sh", "bash", "dash", "ksh", "zsh", "fish"):
            flags = list(takewhile(lambda word: word.startswith("-"), words))
            return flags != words and not {"c", "i"} & set("".join(flags))  # it names a file
        return parent.name() == "make"
    return False


def _keep_server_s() -> float:
    """For how long an idle server stays. Only someone at a terminal gets one."""
    setting = os.environ.get("SPECNEED_KEEP_SERVER") or _KEEP_SERVER
    try:
        seconds = DURATION.convert(setting, None, None)
    except click.BadParameter as error:
        raise InputError(f"SPECNEED_KEEP_SERVER={setting}: {error.message}, or 0") from None
    at_terminal = sys.stderr.isatty() and (os.isatty(0) or sys.stdout.isatty())
    return seconds if at_terminal and not os.environ.get("CI") and not _run_by_script() else 0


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
        if chosen["cluster"]:
            _silence_dask()
        keep_server_s = 0 if chosen["direct"] else _keep_server_s()
        with TerminalProgress() as progress:
            engine = Engine(**chosen, progress=progress, keep_server_s=keep_server_s)
            return command(engine=engine, **arguments)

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

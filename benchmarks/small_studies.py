"""Start-up, the circuit solver, sweeps and sampling, on the M.1768 reference studies."""

import os
import sys
import tempfile
import time

import numpy as np
from measuring import PAIRS, REFERENCE, Scoreboard, at_terminal, cold, measure, paired, specneed

from specneed.flows import run
from specneed.stages.teletraffic.kaufman_roberts import fewest_channels

MIXED = REFERENCE / "m1768-mixed"
SWEEP = ("scale.market.users_per_km2=range(1,21)", "set.ratgs.operators=range(1,11)")
SAMPLED = (
    "scale.market.users_per_km2=lognormal(1,1.4)",
    "scale.efficiency.unicast_bps_hz=uniform(0.7,1.3)",
    "scale.cells.macro.area_km2=triangular(0.5,1,1.5)",
)


def start_up(board: Scoreboard) -> None:
    with tempfile.TemporaryDirectory() as workspace:
        specneed("run", "m1768", "--direct", "--workspace", workspace)
        rounds = [
            (
                measure([sys.executable, "-c", "import pandas, pyarrow.parquet"]).seconds,
                specneed("run", "m1768", "--workspace", workspace).seconds,
                specneed("--help").seconds,
            )
            for _ in range(7)
        ]
    imports, cached, usage = zip(*rounds, strict=True)
    for name, times, target in (
        ("cached run / import", cached, 1.5),
        ("--help / import", usage, 1),
    ):
        ratio, detail = paired(times, imports)
        board.at_most(name, ratio, target, detail)


def default_run(board: Scoreboard) -> None:
    cold("run", "m1768")  # so that Numba has compiled
    rounds = []
    for _ in range(PAIRS):
        with tempfile.TemporaryDirectory() as tracked, tempfile.TemporaryDirectory() as direct:
            ways = (("--workspace", direct, "--direct"), ("--workspace", tracked))
            edits = ((), ("scale.market.users_per_km2=1.1",))
            rounds.append([at_terminal("run", "m1768", *e, *way) for e in edits for way in ways])
            specneed("serve", "--stop", "--workspace", tracked)
    first_direct, first, later_direct, later = zip(*rounds, strict=True)
    ratio, detail = paired(first, first_direct)
    board.at_most("first tracked run / direct", ratio, 4, detail)
    ratio, detail = paired(later, later_direct)
    board.at_most("later tracked run / direct", ratio, 1.7, detail)


def circuit_solver(board: Scoreboard) -> None:
    with tempfile.TemporaryDirectory() as workspace:
        heavy = run(REFERENCE / "m1768-heavy", direct=True, workspace=workspace)
        classes = heavy.table("traffic").merge(heavy.table("requirements"))
        targets = heavy.table("categories").set_index("category")["blocking_pct"] / 100
    classes = classes.dropna(subset="width_channels")
    cell = classes.groupby(
        ["teledensity", "ratg", "layer", "direction", "mode"], sort=False
    ).ngroup()
    starts = np.append(np.unique(cell, return_index=True)[1], len(classes))
    arguments = (
        starts,
        classes["offered_erlang"].to_numpy(),
        classes["width_channels"].to_numpy(np.int64),
        classes["category"].map(targets).to_numpy(),
    )

    def timed(compiled: bool) -> tuple[float, list[int]]:
        started = time.perf_counter()
        channels, _ = fewest_channels(*arguments, np.full(len(starts) - 1, compiled))
        return time.perf_counter() - started, channels.tolist()

    plain_s, expected = sorted(timed(False) for _ in range(3))[1]
    compiled_s, channels = sorted(timed(True) for _ in range(21))[10]
    if channels != expected:
        raise SystemExit("the two solvers disagree")
    detail = f"{plain_s:.2f} s, {1000 * compiled_s:.1f} ms; {sum(channels):,} channels"
    board.at_least("circuit solver, plain / compiled", plain_s / compiled_s, 200, detail)


def many_scenarios(board: Scoreboard) -> None:
    one = cold("run", MIXED, repeats=3).seconds
    sweep = cold("run", MIXED, *SWEEP, repeats=3).seconds
    board.at_most("200 scenarios / one", sweep / one, 5, f"{sweep:.1f} s, {one:.1f} s")
    sampled = cold("uncertainty", MIXED, *SAMPLED, "--samples", 1000).seconds
    board.at_most("1,000 samples / one run", sampled / one, 15, f"{sampled:.1f} s")


def main() -> None:
    board = Scoreboard()
    start_up(board)
    if hasattr(os, "openpty"):
        default_run(board)
    circuit_solver(board)
    many_scenarios(board)
    board.show()


if __name__ == "__main__":
    main()

"""An invented national M.1768 study: 300 regions x 5 years x 2 intervals, 945,000 market rows.

Each region is `m1768-heavy` with 3 % of its users in the first year, growing by 60 % a year.
Every row's users vary by up to 30 % at random, so that no two cases are alike.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measuring import PAIRS, REFERENCE, SPECNEED, TESTS, Cost, Scoreboard, cold, paired, specneed

from specneed.flows import load

sys.path.append(str(TESTS))
import plain_m1768

HEAVY = REFERENCE / "m1768-heavy"
REGIONS = 300
YEARS = range(2031, 2036)
SAMPLED_REGIONS = 3
_PLAIN_CSV = pyarrow.csv.WriteOptions(quoting_style="none")


def region_market(template: pd.DataFrame, index: int) -> pd.DataFrame:
    market = template.assign(region=f"region{index:04}")
    variation = np.random.default_rng(index).uniform(0.7, 1.3, len(market))
    growth = 0.03 * 1.6 ** (market["year"] - YEARS[0])
    return market.assign(users_per_km2=(market["users_per_km2"] * growth * variation).round(4))


def write_study(folder: Path, regions: int, edited_region: int | None = None) -> Path:
    ignore = shutil.ignore_patterns("expected")
    shutil.copytree(HEAVY, folder, ignore=ignore, dirs_exist_ok=True)
    heavy = pd.read_csv(HEAVY / "market.csv")
    template = pd.concat(
        heavy.assign(year=y, interval=t) for y in YEARS for t in ("day", "evening")
    )
    schema = pa.Table.from_pandas(region_market(template, 0), preserve_index=False).schema
    with pyarrow.csv.CSVWriter(folder / "market.csv", schema, write_options=_PLAIN_CSV) as writer:
        for index in range(regions):
            market = region_market(template, index)
            if index == edited_region:
                market.iloc[len(market) // 2, market.columns.get_loc("users_per_km2")] *= 1.1
            writer.write_table(pa.Table.from_pandas(market, preserve_index=False))
    return folder


def plain_loop_s(folder: Path, by_region: pd.DataFrame) -> float:
    """Plain Python on a few regions, scaled to all. Its results must be the product's."""
    write_study(folder, SAMPLED_REGIONS)
    started = time.perf_counter()
    tables = {path.stem: plain_m1768.read_rows(path) for path in folder.glob("*.csv")}
    cases: dict[tuple[str, int], list[dict[str, object]]] = {}
    for row in tables["market"]:
        cases.setdefault((row["region"], int(row["year"])), []).append(row)
    needed = {case: plain_m1768.spectrum_mhz(rows, tables) for case, rows in cases.items()}
    seconds = time.perf_counter() - started
    computed = by_region.set_index(["region", "year", "scope"])["spectrum_mhz"]
    for case, by_ratg in needed.items():
        if any(abs(computed[*case, ratg] / mhz - 1) > 1e-9 for ratg, mhz in by_ratg.items()):
            raise SystemExit(f"the plain loop disagrees on {case}")
    return seconds * REGIONS / SAMPLED_REGIONS


def on_warm_server(study: Path, workspace: Path, repeats: int) -> tuple[float, float]:
    """Median seconds with Prefect and with --direct, in turns and with the cache emptied."""
    command = [*SPECNEED, "serve", "--port", "0", "--workspace", str(workspace)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
        try:
            if not any("Serving" in line for line in server.stderr or ()):
                raise SystemExit("the server did not start")
            specneed("run", "m1768", "--workspace", workspace)
            seconds: tuple[list[float], list[float]] = ([], [])
            for _ in range(repeats):
                for times, flags in zip(seconds, ([], ["--direct"]), strict=True):
                    shutil.rmtree(workspace / "cache")
                    times.append(specneed("run", study, *flags, "--workspace", workspace).seconds)
        finally:
            server.terminate()
    return float(np.median(seconds[0])), float(np.median(seconds[1]))


def main() -> None:
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        study, workspace = write_study(folder / "national", REGIONS), folder / "workspace"
        specneed("run", study, "--direct", "--workspace", workspace)  # Numba compiles once
        # In turns, since a shared machine's speed drifts.
        one_s, two_s, edited_s, plain_s, peaks_gb = [], [], [], [], []
        by_region = load("last", "by_region", workspace=workspace)
        for turn in range(PAIRS):
            one_s.append(cold("run", study, "--workers", 1).seconds)
            seconds, peak_gb = cold("run", study, "--workers", 2)
            two_s.append(seconds)
            peaks_gb.append(peak_gb)
            plain_s.append(plain_loop_s(folder / "sample", by_region))
            write_study(study, REGIONS, edited_region=7 + 70 * turn)
            edited_s.append(specneed("run", study, "--direct", "--workspace", workspace).seconds)
        for check, name, times, target in (
            (board.at_least, "plain loop / cold run", plain_s, 100),
            (board.at_least, "one worker / two", one_s, 1.6),
            (board.at_most, "one cell edited / cold", edited_s, 0.25),
        ):
            ratio, detail = paired(times, two_s)
            check(name, ratio, target, detail)
        two = Cost(float(np.median(two_s)), max(peaks_gb))
        board.at_most("cold run, GB", two.peak_gb, 2, "peak resident memory")

        tracked_s, direct_s = on_warm_server(study, folder / "served", repeats=3)
        detail = f"{tracked_s:.1f} s, {direct_s:.1f} s"
        board.at_most("warm Prefect / direct", tracked_s / direct_s, 1.2, detail)

        tenfold = cold("run", write_study(study, 10 * REGIONS), "--workers", 2)
        seconds, peak_gb = tenfold
        board.at_most("ten times the regions, time", seconds / two.seconds, 12, f"{seconds:.0f} s")
        board.at_most(
            "ten times the regions, memory", peak_gb / two.peak_gb, 2, f"{peak_gb:.2f} GB"
        )
    board.show()


if __name__ == "__main__":
    main()

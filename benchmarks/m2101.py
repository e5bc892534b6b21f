"""M.2101 beside pycraf: `python benchmarks/m2101.py [SNAPSHOTS]`, 150,000 by default.

That count is for the measures of scaling; a million takes five minutes more.

pycraf is no dependency. It is installed into build/pycraf, unless PYCRAF_PYTHON names an
interpreter that has it.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from measuring import PAIRS, Scoreboard, cold, paired

from specneed.flows import run
from specneed.stages.m2101.equipment.antenna import pattern_of
from specneed.stages.m2101.schema.settings import Antenna
from specneed.stages.radio.panels import direction_of, gain_at_angles_dbi, gain_dbi

GAINS = 200_000
# Study, override, snapshots; the most pycraf gains for one, and SHARC 1.0.1's ms on a like machine.
SNAPSHOTS = (
    ("wrc27_macro_gso", "keep_links=false", 30_000, 80, 120),
    ("wrc27_hotspot_gso", "keep_links=false", 10_000, 560, 860),
    ("wrc27_macro_earth_station", "keep_links=false", 20_000, 170, 260),
    ("macro_aas_dl", "simplifications=null", 2000, 1000, None),
)
COMMAND = 50_000, 115, 269  # macro_aas_dl with its links, as a whole command
PYCRAF = """
import sys, timeit
import numpy as np
from astropy import units as u
from pycraf import antenna, conversions as c

angles = np.load(sys.argv[1]) * u.deg
def gains():
    half = 0.5 * c.dimless
    return antenna.imt2020_composite_pattern(
        *angles, 5 * c.dBi, 30 * c.dB, 30 * c.dB, 65 * u.deg, 65 * u.deg, half, half, 8, 8
    )
np.save(sys.argv[1], gains().value)
for _ in sys.stdin:
    print(timeit.timeit(gains, number=1), flush=True)
"""


def pycraf_python() -> str:
    if named := os.environ.get("PYCRAF_PYTHON"):
        return named
    folder = Path(__file__).resolve().parent.parent / "build" / "pycraf"
    python = str(folder / ("Scripts" if os.name == "nt" else "bin") / "python")
    if not (folder / "installed").exists():
        subprocess.check_call([sys.executable, "-m", "venv", folder])
        subprocess.check_call([python, "-m", "pip", "install", "--quiet", "pycraf==2.1.0"])
        (folder / "installed").touch()
    return python


@contextmanager
def pycraf_timer(file: Path) -> Iterator[Callable[[], float]]:
    """Gives the seconds of one gain, timed anew at each call. Its gains overwrite the file."""
    command, one_core = (
        [pycraf_python(), "-c", PYCRAF, file],
        {**os.environ, "OMP_NUM_THREADS": "1"},
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=one_core, **pipes) as process:

        def gain_s() -> float:
            print(file=process.stdin, flush=True)
            return float(process.stdout.readline()) / GAINS

        gain_s()
        yield gain_s


def own_gain_s(angles_deg: np.ndarray, theirs_dbi: np.ndarray) -> float:
    started = time.perf_counter()
    ours_dbi = gain_at_angles_dbi(pattern_of(Antenna()), *angles_deg)
    seconds = time.perf_counter() - started
    if (apart_db := np.abs(ours_dbi - theirs_dbi)[theirs_dbi > -60].max()) > 0.001:
        raise SystemExit(f"the gains differ from pycraf's by {apart_db} dB")
    return seconds / GAINS


def snapshot_s(study: str, override: str, snapshots: int) -> float:
    """A whole run on one worker, with every step and all its Parquet, after imports."""
    with tempfile.TemporaryDirectory() as workspace:
        started = time.perf_counter()
        run(study, override, f"snapshots={snapshots}", direct=True, workspace=workspace, workers=1)
        return (time.perf_counter() - started) / snapshots


def command_s(snapshots: int) -> float:
    return cold("run", "macro_aas_dl", f"snapshots={snapshots}", "--workers", 1).seconds / snapshots


def in_gains(
    ours: Callable[[], float], theirs: Callable[[], float], sharc_ms: float | None
) -> tuple[float, str]:
    own_s, their_s = zip(*((ours(), theirs()) for _ in range(PAIRS)), strict=True)
    gains, detail = paired(own_s, their_s)
    if sharc_ms:
        detail += f"; {sharc_ms / 1e3 / np.median(own_s):,.0f} times SHARC's {sharc_ms} ms"
    return gains, detail


def beside_pycraf(board: Scoreboard, file: Path) -> None:
    reach_deg = np.array([[180], [90], [60], [30]])
    np.save(file, angles_deg := np.random.default_rng(0).uniform(-1, 1, (4, GAINS)) * reach_deg)
    with pycraf_timer(file) as theirs:
        ours = partial(own_gain_s, angles_deg, np.load(file))
        ours()
        gains, detail = in_gains(theirs, ours, None)
        board.at_least("8 x 8 composite gain, times pycraf", gains, 50, detail)
        for study, override, count, most, sharc_ms in SNAPSHOTS:
            snapshot_s(study, override, 2)  # compiles
            gains, detail = in_gains(partial(snapshot_s, study, override, count), theirs, sharc_ms)
            board.at_most(
                f"{study} {override}, {count:,} snapshots, in pycraf gains", gains, most, detail
            )
        count, most, sharc_ms = COMMAND
        snapshot_s("macro_aas_dl", "keep_links=true", 2)
        gains, detail = in_gains(partial(command_s, count), theirs, sharc_ms)
        board.at_most(
            f"macro_aas_dl as a command, {count:,} snapshots, in pycraf gains", gains, most, detail
        )


def machine_speed_up() -> float:
    """What two threads gain here on a compiled loop alone; shared cores keep it below 2."""
    direction, pattern = direction_of(*np.zeros((2, GAINS))), pattern_of(Antenna())
    seconds = []
    for threads in (1, 2):
        started = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            for _ in range(300):
                pool.submit(lambda: len(gain_dbi(pattern, direction, direction[1:])))
        seconds.append(time.perf_counter() - started)
    return seconds[0] / seconds[1]


def main(most: int = 150_000) -> None:
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        beside_pycraf(board, Path(folder) / "angles.npy")
    each_ms = 1e3 * snapshot_s("macro_aas_dl", "macro.clusters=7", 500)
    board.at_most("399 sectors, ms", each_ms, 20, "SHARC: 12,000 ms")

    tenth, one, two = (
        cold("run", "macro_aas_dl", f"snapshots={count}", "keep_links=false", "--workers", workers)
        for count, workers in ((most // 10, 1), (most, 1), (most, 2))
    )
    detail = f"{one.seconds:.0f} s, {tenth.seconds:.0f} s"
    board.at_most(f"{most:,} snapshots over a tenth, time", one.seconds / tenth.seconds, 11, detail)
    board.at_most("peak memory, GB", max(one.peak_gb, two.peak_gb), 2, "one or two workers")
    detail = f"{one.seconds:.0f} s, {two.seconds:.0f} s; a bare loop: {machine_speed_up():.2f}"
    board.at_least("two workers, times one", one.seconds / two.seconds, 1.7, detail)
    board.show()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

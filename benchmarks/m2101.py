"""M.2101 beside pycraf: `python benchmarks/m2101.py [SNAPSHOTS]`, a million by default.

pycraf is no dependency. It is installed into build/pycraf, unless PYCRAF_PYTHON names an
interpreter that has it.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from measuring import Scoreboard, cold

from specneed.flows import run
from specneed.stages.m2101.equipment.antenna import (
    direction_of,
    gain_at_angles_dbi,
    gain_dbi,
    pattern_of,
)
from specneed.stages.m2101.schema.settings import Antenna

GAINS = 200_000
SHARC_MS = 350  # for a snapshot of macro_aas_dl, as measured with SHARC 1.0.1 on a like machine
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
print(min(timeit.repeat(gains, number=1, repeat=5)))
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


def gain_ns() -> tuple[float, float]:
    """Ours and pycraf's, each the best of five, for the same directions with a beam each."""
    reach_deg = np.array([[180], [90], [60], [30]])
    angles_deg = np.random.default_rng(0).uniform(-1, 1, (4, GAINS)) * reach_deg
    pattern, seconds = pattern_of(Antenna()), []
    for _ in range(6):
        started = time.perf_counter()
        ours_dbi = gain_at_angles_dbi(pattern, *angles_deg)
        seconds.append(time.perf_counter() - started)
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder) / "angles.npy", angles_deg)
        one_core = {**os.environ, "OMP_NUM_THREADS": "1"}
        theirs_s = float(
            subprocess.check_output([pycraf_python(), "-c", PYCRAF, file], env=one_core)
        )
        theirs_dbi = np.load(file)
    if (apart_db := np.abs(ours_dbi - theirs_dbi)[theirs_dbi > -60].max()) > 0.001:
        raise SystemExit(f"the gains differ from pycraf's by {apart_db} dB")
    return min(seconds) / GAINS * 1e9, theirs_s / GAINS * 1e9


def snapshot_ms(snapshots: int, *overrides: str) -> float:
    """A whole run on one worker, with every step and all its Parquet, after imports."""
    for count in (2, snapshots):
        with tempfile.TemporaryDirectory() as workspace:
            started = time.perf_counter()
            study = "macro_aas_dl", f"snapshots={count}", *overrides
            run(*study, direct=True, workspace=workspace, workers=1)
            seconds = time.perf_counter() - started
    return seconds / snapshots * 1e3


def machine_speed_up() -> float:
    """What two threads gain here on a compiled loop alone; shared cores keep it below 2."""
    direction, pattern = direction_of(*np.zeros((2, GAINS))), pattern_of(Antenna())
    seconds = []
    for threads in (1, 2):
        started = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            for _ in range(1000):
                pool.submit(lambda: len(gain_dbi(pattern, direction, direction[1:])))
        seconds.append(time.perf_counter() - started)
    return seconds[0] / seconds[1]


def main(most: int = 1_000_000) -> None:
    board = Scoreboard()
    ours_ns, theirs_ns = gain_ns()
    detail = f"{ours_ns:.1f} ns, pycraf {theirs_ns:.0f} ns"
    board.at_least("8 x 8 composite gain, times pycraf", theirs_ns / ours_ns, 50, detail)

    each_ms = snapshot_ms(50_000)
    detail = f"{SHARC_MS / each_ms:,.0f} times SHARC's {SHARC_MS} ms"
    board.at_most("snapshot of macro_aas_dl, ms", each_ms, 0.35, detail)
    board.at_most("the same, in pycraf gains", each_ms * 1e6 / theirs_ns, 160, "")
    each_ms = snapshot_ms(2000, "simplifications=null")
    board.at_most("with M.2101's attachment, ms", each_ms, 20, "15 UEs a sector, 7 copies")
    each_ms = snapshot_ms(2000, "macro.clusters=7")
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

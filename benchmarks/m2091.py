"""M.2091 on 10 and 100 million invented Parquet records, against a bare Dask read and group-by.

Usage: python benchmarks/m2091.py [MILLIONS]     (100 by default; needs 10 GB of temporary disk)
"""

import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import Scoreboard, cold, measure

RECORDS_PER_FILE = 1_000_000
AIRCRAFT = 15_000
SATELLITES = ("americas", "asia", "europe")
BEAMS = ("global", *(f"spot{n}" for n in range(1, 7)))
GESS = ("ges_a", "ges_b")
SERVICES = {
    "voice": 0.03,
    "bb_voice": 0.015,
    "bb_isdn": 0.005,
    "data": 0.75,
    "bb_standard_ip": 0.15,
    "bb_streaming_ip": 0.05,
}
HOUR_MS = 3_600_000
YEAR_MS = 364 * 24 * HOUR_MS
STUDY = """\
method: m2091
growth_pct: 10
peak_factor: 2
inputs: {records: records/*.parquet, carriers: carriers.csv, stations: stations.csv}
"""
# Neither checks, splits records among hours, counts aircraft nor stores anything.
BARE = """
import sys
import dask.dataframe as dd
records = dd.read_parquet(sys.argv[1] + "/records")
records["hour"] = records["start"].dt.floor("h")
records["seconds"] = (records["end"] - records["start"]).dt.total_seconds()
groups = records.groupby(["satellite", "beam", "ges", "service", "hour"])
sums = dict.fromkeys(["seconds", "forward_kbit", "return_kbit"], "sum")
groups.agg({**sums, "aes": "count"}).compute()
"""


def labels(positions: np.ndarray, names: object) -> pa.Array:
    return pa.array(list(names)).take(positions)


def records(index: int, file_count: int) -> pa.Table:
    """One stretch of the year. An aircraft changes beam every 3 hours, and satellite every 21."""
    draw, count = np.random.default_rng(index), RECORDS_PER_FILE
    stretch_ms = YEAR_MS // file_count
    start_ms = index * stretch_ms + np.sort(draw.integers(0, stretch_ms, count))
    aes = draw.integers(0, AIRCRAFT, count)
    leg = (start_ms + aes * 977_003) // (3 * HOUR_MS) + aes
    service = draw.choice(len(SERVICES), count, p=list(SERVICES.values()))
    length_ms = draw.exponential(np.array([180, 180, 300, 5, 600, 900])[service] * 1000)
    mean_kbit = np.array([0, 0, 0, 2, 3000, 2000])[service]
    start = np.datetime64("2026-01-01", "ms") + start_ms
    columns = {
        "start": pa.array(start, pa.timestamp("ms", "UTC")),
        "end": pa.array(start + length_ms.astype(np.int64), pa.timestamp("ms", "UTC")),
        "satellite": labels(leg // len(BEAMS) % len(SATELLITES), SATELLITES),
        "beam": labels(leg % len(BEAMS), BEAMS),
        "ges": labels(aes % len(GESS), GESS),
        "aes": labels(aes, (f"{0x400000 + 37 * n:06X}" for n in range(AIRCRAFT))),
        "service": labels(service, SERVICES),
        "forward_kbit": pa.array(draw.exponential(mean_kbit).round(3), mask=mean_kbit == 0),
        "return_kbit": pa.array(draw.exponential(mean_kbit / 2).round(3), mask=mean_kbit == 0),
    }
    return pa.table(columns)


def write_study(folder: Path, millions: int) -> None:
    (folder / "records").mkdir(parents=True)
    for index in range(millions):
        pq.write_table(records(index, millions), folder / "records" / f"{index:03}.parquet")
    shutil.copy(str(files("specneed.data") / "examples/m2091/carriers.csv"), folder)
    stations = [
        "satellite,beam,ges,control_forward_khz,control_return_khz,"
        "broadband_control_forward_khz,broadband_control_return_khz",
        *(f"{s},{b},{g},10,5,10,0" for s in SATELLITES for b in BEAMS for g in GESS),
    ]
    (folder / "stations.csv").write_text("\n".join(stations), encoding="utf-8")
    (folder / "study.yaml").write_text(STUDY, encoding="utf-8")


def main(millions: int = 100) -> None:
    board, seconds = Scoreboard(), []
    for size in (millions // 10, millions):
        with tempfile.TemporaryDirectory() as folder:
            write_study(Path(folder), size)
            bare, run = measure([sys.executable, "-c", BARE, folder]), cold("run", folder)
        seconds.append(run.seconds)
        name, times = f"{size} million records", f"{run.seconds:.0f} s / {bare.seconds:.0f} s"
        board.at_most(f"{name}, against bare Dask", run.seconds / bare.seconds, 5, times)
        board.at_most(f"{name}, peak GB", run.peak_gb, 4, f"bare Dask: {bare.peak_gb:.1f}")
    times = f"{seconds[1]:.0f} s / {seconds[0]:.0f} s"
    board.at_most("time for ten times the records", seconds[1] / seconds[0], 12, times)
    board.show()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

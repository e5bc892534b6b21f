"""Times commands in new processes, as users meet them, and prints figures beside targets."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

from specneed.flows.presenting.formatting import text_table

TESTS = Path(__file__).resolve().parent.parent / "tests"
REFERENCE = TESTS / "reference"
PAIRS = 5
SPECNEED = [sys.executable, "-c", "from specneed.flows.cli import main; main()"]


class Cost(NamedTuple):
    seconds: float
    peak_gb: float


def _resident_bytes(pid: int) -> int:
    """The peak so far where the system keeps it, else the present size."""
    status = Path(f"/proc/{pid}/status")
    if status.exists() and (peak := re.search(rb"VmHWM:\s*(\d+)", status.read_bytes())):
        return 1024 * int(peak[1])
    return psutil.Process(pid).memory_info().rss


def measure(command: list[object]) -> Cost:
    sizes, ended = [0], threading.Event()

    def watch_memory() -> None:
        # Seldom, since this takes its time from the cores that are being measured.
        with suppress(OSError, psutil.Error):
            while not ended.wait(0.25):
                sizes.append(_resident_bytes(process.pid))

    with tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=log)
        threading.Thread(target=watch_memory, daemon=True).start()
        process.wait()
        seconds = time.perf_counter() - started
        ended.set()
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"{command} failed:\n{log.read().decode()}")
    return Cost(seconds, max(sizes) / 1e9)


def specneed(*arguments: object) -> Cost:
    return measure([*SPECNEED, *arguments])


def at_terminal(*arguments: object) -> float:
    """Seconds that a command takes on a terminal, where its Prefect server stays up."""
    ours, theirs = os.openpty()
    unset = ("CI", "PREFECT_API_URL", "SPECNEED_KEEP_SERVER")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    started = time.perf_counter()
    with subprocess.Popen([*SPECNEED, *map(str, arguments)], env=environment, **streams) as process:
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as shown, suppress(OSError):
            while shown.read(4096):
                pass
    if process.returncode:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - started


def cold(*arguments: object, repeats: int = 1) -> Cost:
    """The median of runs that each have a new workspace."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as workspace:
            costs.append(specneed(*arguments, "--direct", "--workspace", workspace))
    return sorted(costs)[repeats // 2]


def paired(over: Sequence[float], under: Sequence[float]) -> tuple[float, str]:
    """The median ratio of times that were taken in turns, and its spread in words."""
    ratios = [a / b for a, b in zip(over, under, strict=True)]
    spread = f"{len(ratios)} pairs, {min(ratios):.3g} to {max(ratios):.3g}"
    return median(ratios), f"{median(over):.3g} s, {median(under):.3g} s; {spread}"


class Scoreboard:
    def __init__(self) -> None:
        self._rows: list[list[str]] = []

    def at_most(self, name: str, figure: float, target: float, detail: str) -> None:
        self._add(name, figure, f"<= {target:.3g}", figure <= target, detail)

    def at_least(self, name: str, figure: float, target: float, detail: str) -> None:
        self._add(name, figure, f">= {target:.3g}", figure >= target, detail)

    def _add(self, name: str, figure: float, target: str, met: bool, detail: str) -> None:
        self._rows.append([name, f"{figure:.3g}", target, "met" if met else "MISSED", detail])
        print(*self._rows[-1], sep="  ", file=sys.stderr)

    def show(self) -> None:
        print(text_table(["measure", "figure", "target", "", "from"], self._rows))

"""Kills tracked runs at random. Each rerun must give the clean result, and leave no process.

Usage: python tools/kills.py [ROUNDS [SEED]]. It needs POSIX signals, and takes about 15 s a round.
"""

import json
import os
import random
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from specneed.flows import load, run

STUDY = Path(__file__).resolve().parent.parent / "tests" / "reference" / "m1768-tiny"
COMMAND = [sys.executable, "-c", "from specneed.flows.cli import main; main()", "run", str(STUDY)]
MARK = ("SPECNEED_KILLS", secrets.token_hex(8))  # in the environment of all that is started here
KILLS = {  # the signal, and who gets it
    "kill -9 of the run": (signal.SIGKILL, slice(1)),
    "kill -9 of its server": (signal.SIGKILL, slice(1, None)),
    "kill -9 of both": (signal.SIGKILL, slice(None)),
    "Ctrl-C": (signal.SIGINT, slice(1)),
    "kill": (signal.SIGTERM, slice(1)),
}
LINES = 7  # that a run prints: one for its server and one for each step


def start(workspace: Path, override: str) -> psutil.Popen:
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    return psutil.Popen(
        [*COMMAND, override, "--workspace", workspace, "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**environment, MARK[0]: MARK[1]},
        encoding="utf-8",
    )


def survivors(patience_s: float) -> list[psutil.Process]:
    deadline = time.monotonic() + patience_s
    while True:
        processes = psutil.process_iter(["environ"])
        left = [each for each in processes if (each.info["environ"] or {}).get(MARK[0]) == MARK[1]]
        if not left or time.monotonic() > deadline:
            return left
        time.sleep(0.2)


def kill(process: psutil.Popen, how: str, lines: int, delay_s: float) -> bool:
    """Whether there was still someone to kill."""
    for _ in range(lines):
        process.stderr.readline()
    with suppress(psutil.TimeoutExpired):
        process.wait(delay_s)
        return False
    sent, victims = KILLS[how]
    hit = False
    with suppress(psutil.NoSuchProcess):
        for each in [process, *process.children()][victims]:
            each.send_signal(sent)
            hit = True
    return hit


def rerun_fault(workspace: Path, override: str, clean_workspace: Path) -> str | None:
    process = start(workspace, override)
    output, said = process.communicate()
    if process.returncode or "Traceback" in said:
        return f"the rerun failed: {said}"
    if left := survivors(0):
        return f"the rerun left {left}"
    again = load(json.loads(output)["run"], workspace=workspace)
    clean = run(STUDY, override, direct=True, workspace=clean_workspace)
    try:
        assert again.tables == clean.tables, "other tables"
        for name in clean.tables:
            pd.testing.assert_frame_equal(again.table(name), clean.table(name), check_exact=True)
    except AssertionError as error:
        return f"the rerun differs: {error}"
    return None


def main(rounds: int = 100, seed: int = 0) -> None:
    chance, passed, faults, whole_s = random.Random(seed), Counter(), 0, 8.0
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder) / "killed"
        while passed.total() + faults < rounds:
            if chance.random() < 0.3:  # so that a database's creation is hit too
                shutil.rmtree(workspace, ignore_errors=True)
            override = f"scale.market.users_per_km2={chance.uniform(0.5, 1.5)}"
            how = chance.choice(list(KILLS))
            # Most of a run's time is imports, so most kills are aimed at its steps and its end.
            lines = 0 if chance.random() < 0.4 else chance.randint(2, LINES)
            longest_s = whole_s * (1 if not lines else 0.15 if lines == LINES else 0.01)
            delay_s = chance.uniform(0, longest_s)
            process = start(workspace, override)
            hit = kill(process, how, lines, delay_s)
            process.communicate()
            if not hit:
                continue
            left = survivors(60)
            started = time.monotonic()
            fault = f"it left {left}" if left else rerun_fault(workspace, override, Path(folder))
            if lines in range(2, LINES - 1):  # else the rerun may have needed no server
                whole_s = time.monotonic() - started
            faults += bool(fault)
            passed[how] += not fault
            for each in survivors(0):
                each.kill()
            moment = f"{delay_s:.2f} s after {f'line {lines}' if lines else 'the start'}"
            print(f"{passed.total() + faults:>3} {how}, {moment}: {fault or 'clean'}", flush=True)
    print(f"{passed.total()} of {rounds} reruns were clean: {dict(passed)}")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Plants faults one at a time, and lists those that the tests do not notice.

    python tools/mutate.py [FOLDER...] [--count 40] [--seed 0] [--seconds 60]

It works on a copy of the source. The tests of a folder run once, to learn which lines each
reaches. Each fault then meets only the tests that reach its line, the quickest first, until one
fails. Lines that only run compiled or in another process are out of its sight, like those that no
test reaches. It exits 1 if a fault survives that `mutation_survivors.txt` does not account for.
"""

import argparse
import hashlib
import importlib
import multiprocessing
import os
import shutil
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import pytest
from mutations import Mutant, loaded_functions, mutants_of, plant

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("flows", "stages", "pipeline", "conf", "data")
CASES = "flows/methods/test_reference_cases.py"
# Each folder's tests besides those that mirror it.
TESTS = {
    **{
        f"stages/{path.name}": [f"flows/methods/{path.name}", CASES]
        for path in sorted(ROOT.glob("stages/[a-z]*/"))
    },
    "stages/common": ["flows/methods/m1390", "flows/methods/m2091", CASES],
    "stages/radio": ["flows/test_radio.py", "stages/m2101"],
    "flows/analyses": [],
    "pipeline/study": ["flows/studies/test_mistakes.py", "flows/exchange"],
    "pipeline/files": ["flows/studies/test_mistakes.py", "flows/exchange"],
}
_MOST_BYTES = 2 << 30
_PYTEST = ["-q", "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]


class Reach:
    """A pytest plugin that learns each passing test's lines of the package, and its cost."""

    def __init__(self, package: Path) -> None:
        self.lines: dict[str, set[tuple[str, int]]] = defaultdict(set)  # by test, or by its file
        self.seconds: dict[str, float] = {}
        self._prefix = str(package)

    def _traced(self, owner: str) -> Iterator[None]:
        lines = self.lines[owner]

        def on_line(frame: Any, *_: object) -> Any:
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return on_line

        def on_call(frame: Any, *_: object) -> Any:
            return on_line if frame.f_code.co_filename.startswith(self._prefix) else None

        threading.settrace(on_call)
        sys.settrace(on_call)
        yield
        sys.settrace(None)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Iterator[None]:
        yield from self._traced(item.nodeid.partition("::")[0])  # a file's tests share fixtures

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Iterator[None]:
        started = time.process_time()
        yield from self._traced(item.nodeid)
        self.seconds[item.nodeid] = time.process_time() - started

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed:
            self.seconds.pop(report.nodeid, None)


class FirstFailure:
    test = ""

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.test = report.nodeid


def _import_everything(package: Path) -> None:
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        if "orchestration" not in parts and "scheduled" not in parts:  # Prefect is slow to import
            importlib.import_module(".".join(parts).removesuffix(".__init__"))
    for library in ("dask.dataframe", "scipy.stats", "hydra._internal.config_loader_impl"):
        importlib.import_module(library)
    loaded_functions()


def _learn(package: Path, tests: str) -> Reach:
    reach = Reach(package)
    pytest.main([*_PYTEST, "--maxfail=0", f"--basetemp={package.parent / 'tmp'}", tests], [reach])
    return reach


def _killer(package: Path, mutant: Mutant, tests: Sequence[str]) -> str:
    if not loaded_functions.cache_info().currsize:  # this process is no fork
        _import_everything(package)
    plant(package, mutant)
    failure = FirstFailure()
    status = pytest.main([*_PYTEST, f"--basetemp={package.parent / 'tmp'}", *tests], [failure])
    return failure.test or ("" if status == pytest.ExitCode.OK else f"exit status {status}")


def _answer(pipe: Any, work: Callable[..., Any], *arguments: Any) -> None:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    pipe.send(work(*arguments))


def in_child(most_seconds: float, work: Callable[..., Any], *arguments: Any) -> Any:
    """What `work` gives; None if it crashes, or passes its limit of CPU time or memory."""
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_answer, args=(theirs, work, *arguments))
    child.start()
    theirs.close()
    process, waited = psutil.Process(child.pid), 0.0
    try:
        while not ours.poll(0.5):
            waited += 0.5 * (process.status() == psutil.STATUS_SLEEPING) / 10  # a deadlock
            used = sum(process.cpu_times()[:2]) + waited
            if used > most_seconds or process.memory_info().rss > _MOST_BYTES:
                return None
        return ours.recv()
    except (EOFError, psutil.Error):
        return None
    finally:
        with suppress(psutil.Error):
            for each in (*process.children(recursive=True), process):
                each.kill()
        child.join()


class Trial:
    def __init__(self, package: Path, seconds: float) -> None:
        self._package = package
        self._seconds = seconds
        self._reach: dict[str, Reach] = {}
        self._kills: Counter[tuple[str, str]] = Counter()

    def reaching(self, folder: str) -> dict[tuple[str, int], dict[str, float]]:
        """For each line, the tests that reach it and their costs."""
        found: dict[tuple[str, int], dict[str, float]] = defaultdict(dict)
        for tests in (f"tests/{each}" for each in (folder, *TESTS[folder])):
            if Path(tests).exists():
                if tests not in self._reach:
                    self._reach[tests] = in_child(3600, _learn, self._package, tests)
                reach = self._reach[tests]
                for test, seconds in reach.seconds.items():
                    for line in reach.lines[test] | reach.lines[test.partition("::")[0]]:
                        found[line][test] = seconds
        return found

    def survives(self, mutant: Mutant, costs: dict[str, float]) -> bool:
        """Tests that caught other faults in the file come early."""
        tests, spent = [], 0.0
        for test in sorted(costs, key=lambda t: costs[t] / (1 + 9 * self._kills[mutant.file, t])):
            if spent < self._seconds:
                tests.append(test)
                spent += costs[test]
        killer = in_child(3 * spent + 30, _killer, self._package, mutant, tests)
        if killer and killer not in tests:
            raise SystemExit(f"pytest could not run the tests of {mutant.name}: {killer}")
        self._kills[mutant.file, killer] += 1
        return bool(killer == "")


def _copy(folder: Path) -> Path:
    """With its times and compiled code, so that Numba's cache holds."""
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / "specneed" / name)
    for name in ("tests", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "pyproject.toml", folder)
    sys.path.insert(0, str(folder))
    os.environ["PYTHONPATH"] = str(folder)
    os.chdir(folder)
    return folder / "specneed"


def _accounted_for() -> set[str]:
    lines = (ROOT / "tools" / "mutation_survivors.txt").read_text("utf-8").splitlines()
    return {line for line in lines if not line.startswith(("#", " "))}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", metavar="FOLDER", help=", ".join(TESTS))
    parser.add_argument("--count", type=int, default=40, help="faults in each folder")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--seconds", type=float, default=60, help="of tests, at most, for one fault"
    )
    parser.add_argument("--only", type=Path, help="an earlier output: try its survivors again")
    asked = parser.parse_args()
    if unknown := set(asked.folders) - TESTS.keys():
        parser.error(f"unknown folders: {', '.join(sorted(unknown))}")
    earlier = asked.only and asked.only.read_text("utf-8")
    harmless, total = _accounted_for(), Counter[str]()
    with tempfile.TemporaryDirectory(prefix="mutate-") as scratch:
        package = _copy(Path(scratch).resolve())
        _import_everything(package)
        trial = Trial(package, asked.seconds)
        for folder in asked.folders or TESTS:
            reaching, counts = trial.reaching(folder), Counter[str]()
            files = (p.relative_to(package).as_posix() for p in (package / folder).rglob("*.py"))
            mutants = [each for file in files for each in mutants_of(package, file)]
            mutants.sort(key=lambda m: hashlib.sha256(f"{asked.seed}{m.name}".encode()).digest())
            again = [each for each in mutants if f" {each.name}\n" in (earlier or "")]
            for mutant in again if earlier else mutants[: asked.count]:
                if not (costs := reaching.get((str(package / mutant.file), mutant.line))):
                    outcome = "unreached"
                elif not trial.survives(mutant, costs):
                    outcome = "killed"
                else:
                    outcome = "harmless" if mutant.name in harmless else "survived"
                counts[outcome] += 1
                if outcome in ("survived", "unreached"):
                    print(f"{outcome}, line {mutant.line}: {mutant.name}", flush=True)
            print(
                f"{folder}: {counts.total()} of {len(mutants)} faults; {dict(counts)}", flush=True
            )
            total += counts
        os.chdir(ROOT)
    print(f"In all: {total.total()} faults; {dict(total)}")
    return int(total["survived"] > 0)


if __name__ == "__main__":
    sys.exit(main())

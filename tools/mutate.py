"""Plants faults one at a time, and lists those that the tests do not notice.

    python tools/mutate.py [FOLDER...] [--count N] [--seed 0] [--seconds S]

It works on a copy of the source. The tests of a folder run once, to learn which faults each
reaches. Each fault then meets only those tests, the quickest first, until one fails. Compiled loops
get no faults, and what runs only in another process counts as unreached. It exits 1 if a fault
survives or is unreached, unless `mutation_survivors.txt` accounts for it.
"""

import argparse
import gc
import hashlib
import importlib
import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil
import pytest
from hydra.core.plugins import Plugins
from mutations import Mutant, loaded_functions, mutants_of, plant, watch
from numba.core.registry import cpu_target

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("flows", "stages", "pipeline", "conf", "data")
CASES = "flows/methods/test_reference_cases.py"
# Each folder's tests besides those that mirror it.
TESTS = {
    **{
        f"stages/{path.name}": [f"flows/methods/{path.name}", CASES]
        for path in sorted(ROOT.glob("stages/[a-z]*/"))
    },
    "stages/common": [f"flows/methods/{name}" for name in ("m1390", "m1391", "m2091", "sm1046")]
    + [CASES],
    "stages/radio": ["flows/test_radio.py", "stages/m2101"],
    "flows/analyses": [],
    "pipeline/study": ["flows/studies/test_mistakes.py", "flows/exchange"],
    "pipeline/files": ["flows/studies/test_mistakes.py", "flows/exchange"],
}
# Faults in each folder, by its last name; 25 in the others. Those with quick tests can take more.
COUNTS = {"m1768": 45, "m2101": 20, "radio": 60, "teletraffic": 40, "study": 30, "files": 50}
_SLOW_IMPORTS = (
    "dask.dataframe",
    "scipy.stats",
    "hydra._internal.config_loader_impl",
    "hypothesis",
)
_MOST_BYTES = 2 << 30
_PYTEST = ["-q", "-x", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]


class Reach:
    """A pytest plugin that learns which faults each passing test reaches, and its cost."""

    def __init__(self, reached: set[str]) -> None:
        self.faults: dict[str, set[str]] = defaultdict(set)  # by test, or by its file
        self.seconds: dict[str, float] = {}
        self.file_seconds: dict[str, float] = defaultdict(float)  # with the fixtures
        self.failed: list[str] = []
        self._reached = reached

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        started = time.process_time()
        yield
        self.file_seconds[item.nodeid.partition("::")[0]] += time.process_time() - started

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Iterator[None]:
        self._reached.clear()
        yield
        self.faults[item.nodeid.partition("::")[0]] |= self._reached  # its tests share fixtures

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Iterator[None]:
        started = time.process_time()
        yield
        self.faults[item.nodeid] |= self._reached
        self.seconds[item.nodeid] = time.process_time() - started

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed:
            self.seconds.pop(report.nodeid, None)
        if report.failed:
            self.failed.append(report.nodeid)


class FirstFailure:
    test = ""

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.test = report.nodeid


@cache
def _import_everything(package: Path) -> None:
    """Once, for all forks."""
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        if "orchestration" not in parts and "scheduled" not in parts:  # Prefect is slow to import
            importlib.import_module(".".join(parts).removesuffix(".__init__"))
    for library in _SLOW_IMPORTS:
        importlib.import_module(library)
    Plugins.instance()
    cpu_target.target_context.refresh()
    loaded_functions()
    gc.freeze()  # or each fork's collector copies all of it


def _learn(package: Path, mutants: list[Mutant], tests: str) -> Reach:
    _import_everything(package)
    reach = Reach(watch(package, mutants))
    pytest.main([*_PYTEST, "--maxfail=0", f"--basetemp={package.parent / 'tmp'}", tests], [reach])
    return reach


def _killer(package: Path, mutant: Mutant, tests: Sequence[str]) -> str:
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
    def __init__(self, package: Path, mutants: list[Mutant], seconds: float) -> None:
        self._mutants = mutants
        self._package = package
        self._seconds = seconds
        self._reach: dict[str, Reach] = {}
        self._kills: Counter[tuple[str, str]] = Counter()

    def reaching(self, mutant: Mutant, tests: str) -> dict[str, float]:
        """The tests under the path `tests` that reach the fault, and their costs."""
        if tests not in self._reach:
            self._reach[tests] = in_child(3600, _learn, self._package, self._mutants, tests)
            for test in self._reach[tests].failed:
                print(f"left out, as it fails without a fault: {test}", flush=True)
        reach = self._reach[tests]
        return {
            test: seconds
            for test, seconds in reach.seconds.items()
            if mutant.on_import
            or mutant.name in reach.faults[test] | reach.faults[test.partition("::")[0]]
        }

    def _in_order(self, mutant: Mutant, costs: dict[str, float]) -> list[str]:
        """Early are quick tests, each function's first cases, and those that caught faults."""
        cases, ranks = Counter[str](), {}
        for test, seconds in costs.items():
            cases[function := test.partition("[")[0]] += 1
            caught = sum(n for (_, killer), n in self._kills.items() if killer == test)
            promise = 1 + caught + 3 * self._kills[mutant.file, test]
            ranks[test] = (seconds + 0.1) * cases[function] / promise
        return sorted(ranks, key=ranks.__getitem__)

    def killer(self, mutant: Mutant, costs: dict[str, float]) -> str:
        """The test that fails, if any."""
        tests, spent = [], 0.0
        for test in self._in_order(mutant, costs):
            if spent < self._seconds:
                tests.append(test)
                spent += costs[test]
        # Alone, a test may pay for what its file shares. Too low a limit would count as a kill.
        files = {test.partition("::")[0] for test in tests}
        whole = sum(reach.file_seconds[file] for reach in self._reach.values() for file in files)
        killer = in_child(2 * whole + 20, _killer, self._package, mutant, tests)
        if killer and killer not in tests:
            raise SystemExit(f"pytest could not run the tests of {mutant.name}: {killer}")
        self._kills[mutant.file, killer] += 1
        return "a crash or a limit" if killer is None else str(killer)


def _copy(folder: Path) -> Path:
    """With its times and compiled code, so that Numba's cache holds."""
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / "specneed" / name)
    for name in ("tests", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "pyproject.toml", folder)
    sys.path.insert(0, str(folder))
    os.environ["PYTHONPATH"] = str(folder)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os.chdir(folder)
    return folder / "specneed"


def _accounted_for() -> set[str]:
    lines = (ROOT / "tools" / "mutation_survivors.txt").read_text("utf-8").splitlines()
    return {line for line in lines if not line.startswith(("#", " "))}


def _shuffled(package: Path, folder: str, seed: int) -> list[Mutant]:
    """By name, so that an edit of the source changes few of the first."""
    files = (path.relative_to(package).as_posix() for path in (package / folder).rglob("*.py"))
    mutants = (each for file in files for each in mutants_of(package, file) if not each.compiled)
    return sorted(mutants, key=lambda each: hashlib.sha256(f"{seed}{each.name}".encode()).digest())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", metavar="FOLDER", help=", ".join(TESTS))
    parser.add_argument("--count", type=int, help="faults in each folder")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--seconds", type=float, default=600, help="of tests, at most, for one fault"
    )
    parser.add_argument("--only", type=Path, help="an earlier output: try its survivors again")
    parser.add_argument(
        "--tests", nargs="+", metavar="PATH", help="in place of a folder's own, such as new ones"
    )
    parser.add_argument("--verbose", action="store_true", help="also name what killed each fault")
    asked = parser.parse_args()
    if unknown := set(asked.folders) - TESTS.keys():
        parser.error(f"unknown folders: {', '.join(sorted(unknown))}")
    earlier = asked.only and asked.only.read_text("utf-8")
    harmless, total = _accounted_for(), Counter[str]()
    with tempfile.TemporaryDirectory(prefix="mutate-") as scratch:
        package = _copy(Path(scratch).resolve())
        _import_everything(package)
        chosen = {}
        for folder in asked.folders or TESTS:
            mutants = _shuffled(package, folder, asked.seed)
            again = [each for each in mutants if f" {each.name}\n" in (earlier or "")]
            count = asked.count or COUNTS.get(Path(folder).name, 25)
            chosen[folder] = again if earlier else mutants[:count]
        trial = Trial(package, [each for some in chosen.values() for each in some], asked.seconds)
        for folder, mutants in chosen.items():
            paths = asked.tests or [f"tests/{each}" for each in (folder, *TESTS[folder])]
            counts = Counter[str]()
            paths = [each for each in paths if Path(each.partition("::")[0]).exists()]
            for mutant in mutants:
                costs = {k: v for path in paths for k, v in trial.reaching(mutant, path).items()}
                killer = costs and trial.killer(mutant, costs)
                outcome = "killed" if killer else "survived" if costs else "unreached"
                if not killer and mutant.name in harmless:
                    outcome = "harmless"
                counts[outcome] += 1
                if asked.verbose or outcome in ("survived", "unreached"):
                    by = f"; by {killer}" if killer else ""
                    print(f"{outcome}, line {mutant.line}: {mutant.name}{by}", flush=True)
            print(f"{folder}: {counts.total()} faults; {dict(counts)}", flush=True)
            total += counts
        os.chdir(ROOT)
    print(f"In all: {total.total()} faults; {dict(total)}")
    return int(total["survived"] + total["unreached"] > 0)


if __name__ == "__main__":
    sys.exit(main())

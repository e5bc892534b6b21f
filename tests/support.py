"""What tests of several folders share."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

REFERENCE = Path(__file__).parent / "reference"
COMMAND = [sys.executable, "-c", "from specneed.flows.cli import main; main()"]


def specneed(*arguments, **options):
    """Run the command in a new process."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, **options)


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def append_to(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


def recomputed(run):
    return [step["name"] for step in run.steps if not step["cached"]]


def total_mhz(run):
    """The M.1768 total of each scenario and year."""
    return run.result.query("scope == 'total'")["spectrum_mhz"].tolist()


def wait_for(condition, seconds=120):
    """What `condition` gives, once that is true."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return outcome


@contextmanager
def started(command, **options):
    """A process whose standard error is a pipe. It is killed at the end, with its children."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, **options}
    with psutil.Popen(list(map(str, command)), encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                for each in [*process.children(recursive=True), process]:
                    each.kill()


def read_until(process, words):
    """The first line of standard error that holds the words."""
    before = []
    for line in process.stderr:
        if words in line:
            return line
        before.append(line)
    raise AssertionError(f"{words!r} never came:\n{''.join(before)}")


def all_ended(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


@contextmanager
def dead_port():
    """A loopback port that is ours, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]

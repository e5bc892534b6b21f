"""What tests of several folders share."""

import subprocess
import sys
from pathlib import Path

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

"""Runs the benchmarks, or those that are named: `make bench ONLY=national`. Use idle cores."""

import subprocess
import sys
from pathlib import Path

BENCHMARKS = ("small_studies", "national", "country", "m2091", "m2101")

if __name__ == "__main__":
    failed = False
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}", flush=True)
        failed |= bool(subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py")]))
    sys.exit(failed)

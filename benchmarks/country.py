"""A country with as many districts as Poland has, against the example of M.1768."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Scoreboard, cold, paired

from specneed.flows.studies.opening import examples

DISTRICTS = 2_477
PAIRS = 5


def write_districts(path: Path) -> None:
    """Invented parts of the example's classes of density, which add up to them."""
    classes = pd.read_csv(examples()["poland"] / "districts.csv", index_col="district")
    parts = classes.iloc[np.arange(DISTRICTS) % len(classes)]
    weights = pd.Series(np.random.default_rng(0).lognormal(size=DISTRICTS), parts.index)
    shares = weights / weights.groupby("district").transform("sum")
    parts = parts.mul(shares.to_numpy(), axis=0).reset_index(drop=True)
    parts.to_csv(path, index_label="district")


def main() -> None:
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        write_districts(path := Path(folder) / "districts.csv")
        country = ("poland", f"inputs.districts={path.as_posix()}")
        rounds = [(cold("run", *country), cold("run", "m1768")) for _ in range(PAIRS)]
    ratio, detail = paired(*([cost.seconds for cost in each] for each in zip(*rounds, strict=True)))
    board.at_most(f"cold country of {DISTRICTS:,} districts / cold m1768", ratio, 2, detail)
    board.show()


if __name__ == "__main__":
    main()

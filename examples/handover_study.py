"""Why are people handed over, and how long do they go unseen? Usage: handover_study.py FOLDER [SEEDS] [SECONDS]"""

import sys
from itertools import product
from pathlib import Path

import pandas as pd

import argus_core


def main(folder: Path, seeds: int = 3, seconds: int = 90) -> None:
    handovers, coverage = {}, {}
    for strategy, seed in product(("predictive", "auction"), range(seeds)):
        world = argus_core.load_world("plaza", {"strategy": strategy, "seed": seed, "duration": seconds})
        argus_core.run(world, folder / f"{strategy}-{seed}")
        run = argus_core.load_run(folder / f"{strategy}-{seed}")
        handovers[strategy, seed] = run.handovers[run.handovers.t >= world.score_from]
        coverage[strategy, seed] = run.coverage[run.coverage.t >= world.score_from]
    handed, covered = (pd.concat(tables, names=["strategy", "seed"]) for tables in (handovers, coverage))

    print("Handovers, by why the giver lost the person:")
    gaps = handed.groupby(["strategy", "reason"]).gap_s
    print(gaps.agg(handovers="size", seamless=lambda gap: (gap == 0).mean(), median_gap_s="median").round(2))
    print("\nShares of everyone's time:")
    print(covered.cause.fillna("covered").groupby("strategy").value_counts(normalize=True).unstack(0).round(3))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))

"""What the benchmarks share: where things are, scenes to solve, and a table of targets."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

ROOT = Path(__file__).resolve().parents[2]
SCENES = ROOT / "tests" / "scenes"
sys.path.insert(0, str(ROOT / "tests" / "tools"))


def parser(description: str | None, *parts: str, runs: int = 0) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("--data", type=Path, default=ROOT.parent / "shared", help="third-party scenes and recordings")
    made.add_argument("--only", nargs="+", choices=parts, default=parts)
    if runs:
        made.add_argument("--runs", type=int, default=runs)
        made.add_argument("--first", type=int, default=0, help="the first run's number, which seeds it")
    return made


def arguments(description: str | None, *parts: str, runs: int = 0) -> argparse.Namespace:
    return parser(description, *parts, runs=runs).parse_args()


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of several timings, after one run to warm up."""
    work()
    timings = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        timings.append(time.perf_counter() - began)
    return min(timings)


def scattered_scene(count: int, side: float, seed: int, aov_deg: float = 100, max_range: float = 30) -> dict[str, Any]:
    """The paper's layout: 1 m targets at random in a square, none overlapping."""
    random = np.random.default_rng(seed)
    rows = random.uniform(0, (side, side, 360), (2 * count + 10, 3))
    crowded = {second for _, second in KDTree(rows[:, :2]).query_pairs(1.05)}
    kept = np.delete(rows, sorted(crowded), axis=0)[:count].tolist()
    return {
        "camera": {"aov_deg": aov_deg, "min_range": 0, "max_range": max_range, "max_view_angle_deg": 90},
        "targets": [
            {"id": f"t{n}", "x": x, "y": y, "facing_deg": facing, "width": 1} for n, (x, y, facing) in enumerate(kept)
        ],
    }


def row(work: str, measured: float, at_least: float | None = None, at_most: float | None = None) -> None:
    met = (at_least is None or measured >= at_least) and (at_most is None or measured <= at_most)
    target = f">= {at_least:g}" if at_least is not None else f"<= {at_most:g}" if at_most is not None else ""
    print(f"{work:<74}{measured:>10.4g}  {target:<9}{'' if met else 'MISSED'}", flush=True)


def one_thread() -> None:
    """For workers, which already share the cores out."""
    os.environ["ARGUS_THREADS"] = "1"

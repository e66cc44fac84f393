"""What the benchmarks share: where things are, scenes to solve, and a stopwatch."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

ROOT = Path(__file__).resolve().parents[2]
SCENES = ROOT / "tests" / "scenes"
ARGUS = Path(sys.executable).with_name("argus")
sys.path += [str(ROOT / "tests"), str(ROOT / "tests" / "tools")]  # the independent checkers, and the logs' replay


def seconds_for(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def timings(work: Callable[[], object], repeats: int) -> np.ndarray:
    """In seconds, after one run to warm up."""
    work()
    return np.array([seconds_for(work) for _ in range(repeats)])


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

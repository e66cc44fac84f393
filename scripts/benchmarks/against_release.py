"""This checkout's speed beside an earlier commit's, in one run: the whole loop with 8 drones, and the environments."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ROOT, scattered_scene

RUNS, STEPS = 3, 1000  # of each timing, of which the fastest counts; and in each, of an environment


def whole_loop_rate(seed: int) -> float:
    """Simulated seconds a second, with the log."""
    import argus_core

    still = scattered_scene(16, 55, seed=seed, aov_deg=65, max_range=12)
    fleet = {"pads": [[5 * number, -3] for number in range(8)]}
    world = argus_core.World.model_validate(still | {"fleet": fleet, "strategy": "local", "duration": 120})
    rates = []
    for _ in range(RUNS):
        with tempfile.TemporaryDirectory() as folder:
            result = argus_core.run(world, folder)
        rates.append(result.sim_seconds / result.wall_seconds)
    return max(rates)


def environment_rate(version: int, copies: int, seed: int) -> float:
    """Steps a second, with random actions."""
    import gymnasium

    name = f"argus_sim:Argus/LocalTracking-v{version}"
    env = gymnasium.make(name) if copies == 1 else gymnasium.make_vec(name, num_envs=copies)
    env.reset(seed=seed)
    actions = np.random.default_rng(seed).uniform(-1, 1, (STEPS, *env.action_space.shape)).astype(np.float32)
    rates = []
    for _ in range(RUNS):
        began = time.perf_counter()
        for action in actions:
            _, _, terminated, truncated, _ = env.step(action)
            if copies == 1 and (terminated or truncated):
                env.reset()
        rates.append(copies * STEPS / (time.perf_counter() - began))
    return max(rates)


def rates_here(seed: int) -> dict[str, float]:
    rates = {"The whole loop with 8 drones and its log": whole_loop_rate(seed)}
    for version in (0, 1):
        rates[f"`LocalTracking-v{version}`, single"] = environment_rate(version, 1, seed)
        rates[f"`LocalTracking-v{version}`, 256 copies"] = environment_rate(version, 256, seed)
    return rates


def rates_of(source: Path, seed: int) -> dict[str, float]:
    command = [sys.executable, __file__, "--measure", "--first", str(seed)]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(source)}, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def compare(commit: str, seeds: range) -> None:
    """The two take turns, so that a machine whose speed changes favours neither."""
    with tempfile.TemporaryDirectory() as folder:
        earlier = Path(folder)
        archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True, check=True)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive.stdout, check=True)
        (earlier / "argus_worlds").symlink_to("worlds")
        pairs = [(rates_of(ROOT, seed), rates_of(earlier, seed)) for seed in seeds]
    print(f"| Speed, over that of `{commit}` | Median | Least | Most |\n|---|---|---|---|")
    for work in pairs[0][0]:
        ratios = [now[work] / before[work] for now, before in pairs]
        print(f"| {work} | {np.median(ratios):.2f} | {min(ratios):.2f} | {max(ratios):.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="b3f2c89", help="by default, the latest release")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--first", type=int, default=0, help="the first round's number, which seeds its targets")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(rates_here(options.first)))
    else:
        compare(options.commit, range(options.first, options.first + options.rounds))

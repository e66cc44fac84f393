"""Large files, long runs, and a sweep on one worker and on two."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from common import arguments, fastest, row

import argus_core
from argus_core.formats.inspection import inspect_file
from argus_core.study.sweep import run_trials
from argus_core.study.trials import plan_trials


def loading(folder: Path) -> None:
    frames, people = np.divmod(np.arange(1_000_000), 500)
    np.savetxt(folder / "big.txt", np.column_stack([frames, people, 0.05 * frames, people]), "%.3f")
    row("a million track rows [s]", fastest(lambda: inspect_file(folder / "big.txt", {"fps": 25}), 1))


def memory(folder: Path) -> None:
    sizes: dict[int, int] = {}

    def watch(seconds: float) -> None:
        if int(seconds) in (900, 3599):
            sizes[int(seconds)] = psutil.Process().memory_info().rss

    argus_core.run(
        argus_core.load_world("plaza", {"duration": 3600, "planning.effort": 0.1}), folder / "hour", watcher=watch
    )
    row("memory after an hour of plaza, over that after 15 minutes", sizes[3599] / sizes[900], at_most=1.05)


def sweep(folder: Path) -> None:
    seconds = {}
    for workers in (1, 2):
        began = time.perf_counter()
        output = folder / f"sweep{workers}"
        run_trials(plan_trials("plaza", (), 16, (), output), output, None, workers, lambda: None)
        seconds[workers] = time.perf_counter() - began
    row("16 runs of plaza: two workers over one, start-up included", seconds[1] / seconds[2], at_least=1.6)


if __name__ == "__main__":
    options = arguments(__doc__, "loading", "memory", "sweep")
    with tempfile.TemporaryDirectory() as scratch:
        for part in (memory, loading, sweep):
            if part.__name__ in options.only:
                part(Path(scratch))

"""Large files, long runs, and a sweep on one worker and on two."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from common import arguments, fastest, row
from playwright.sync_api import sync_playwright

import argus_core
from argus_core.formats.inspection import inspect_file


def loading(folder: Path) -> None:
    frames, people = np.divmod(np.arange(1_000_000), 500)
    np.savetxt(folder / "big.txt", np.column_stack([frames, people, 0.05 * frames, people]), "%.3f")
    row("a million track rows [s]", fastest(lambda: inspect_file(folder / "big.txt", {"fps": 25}), 1))


def memory(folder: Path) -> None:
    """A kernel loads when it is first needed, which may be late in a run. That is counted apart from growth."""
    world = argus_core.load_world("plaza", {"duration": 3600, "planning.effort": 0.1})
    megabytes: dict[int, float] = {}

    def watch(seconds: float) -> None:
        if int(seconds) in (900, 3599):
            megabytes[int(seconds)] = psutil.Process().memory_info().rss / 1e6

    for name, bound in (("the first hour in a process", None), ("a second, with the kernels loaded", 1.05)):
        argus_core.run(world, folder / name, watcher=watch)
        row(f"{name}: MB after 15 minutes", megabytes[900])
        row(f"{name}: after an hour, over that", megabytes[3599] / megabytes[900], at_most=bound)


def report(folder: Path) -> None:
    argus_core.run(argus_core.load_world("plaza", {"duration": 3600}), folder / "hour")
    offline = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline).new_page()
        began = time.perf_counter()
        page.goto((folder / "hour" / "report.html").as_uri())
        page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))")
        row("opening the report of an hour's run, until it is painted [s]", time.perf_counter() - began, at_most=3)


def sweep(folder: Path) -> None:
    seconds: dict[int, list[float]] = {1: [], 2: []}
    for turn, workers in enumerate((1, 2, 2, 1)):
        command = ["sweep", "plaza", "--seeds", "16", "--workers", str(workers), "-o", folder / f"sweep{turn}"]
        began = time.perf_counter()
        subprocess.run([Path(sys.executable).with_name("argus"), *command], check=True, capture_output=True)
        seconds[workers].append(time.perf_counter() - began)
        row(f"argus sweep, 16 runs of plaza on {workers} [s]", seconds[workers][-1])
    row(
        "two workers over one, the quicker of two each, from start to exit",
        min(seconds[1]) / min(seconds[2]),
        at_least=1.6,
    )


if __name__ == "__main__":
    options = arguments(__doc__, "loading", "memory", "report", "sweep")
    with tempfile.TemporaryDirectory() as scratch:
        for part in (memory, loading, report, sweep):
            if part.__name__ in options.only:
                part(Path(scratch))

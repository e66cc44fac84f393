"""The first run, and how time and memory grow: slices, patches, large files, long runs, and a sweep's workers."""

import multiprocessing
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from common import ARGUS, SCENES, seconds_for, timings
from page import listing, mean, table
from study import Study

import argus_core
from argus_core.formats.inspection import inspect_file

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]


def _command_seconds(arguments: list[str | Path], **options: object) -> float:
    return seconds_for(partial(subprocess.run, [ARGUS, *arguments], check=True, capture_output=True, **options))


def first_run(study: Study) -> str:
    repeats, rows = study.size(3, 1), []
    for command in study.size(["run plaza", "solve museum"], ["worlds"]):
        seconds = []
        for _ in range(repeats):
            with tempfile.TemporaryDirectory() as folder:
                settings = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
                seconds.append([_command_seconds(command.split(), cwd=folder, env=settings) for _ in range(2)])
        rows.append([f"`argus {command}`", *(mean(each, ".0f") for each in np.transpose(seconds))])
    return table(f"Means of {repeats} timings.", ["Command", "With an empty kernel cache (s)", "After that (s)"], rows)


def _solving(source: Path | str, keys: dict[str, object], repeats: int) -> np.ndarray:
    return timings(partial(argus_core.solve, argus_core.load_scene(source, keys)), repeats)


def _slices(repeats: int) -> dict[str, str]:
    few, many = (
        _solving(SCENES / "market3d.json", {"altitudes": np.linspace(1.6, 8, slices).tolist()}, repeats)
        for slices in (4, 16)
    )
    return {"Time for 16 slices over that for 4": mean(many / few, ".1f")}


def _patches(sizes: tuple[float, float], repeats: int) -> dict[str, str]:
    towers = [{"targets.patch_size": size} for size in sizes]
    coarse, fine = (len(argus_core.solve(argus_core.load_scene("tower", keys)).patches) for keys in towers)
    few, many = (_solving("tower", keys, repeats) for keys in towers)
    return {f"Time for {fine / coarse:.1f} times the patches, over that for the fewer": mean(many / few, ".1f")}


def _memory_growth(folder: Path, seed: int, duration: int) -> float:
    megabytes: dict[int, float] = {}

    def watch(seconds: float) -> None:
        if int(seconds) in (duration // 4, duration - 1):
            megabytes[int(seconds)] = psutil.Process().memory_info().rss / 1e6

    world = argus_core.load_world("plaza", {"seed": seed, "duration": duration, "planning.effort": 0.1})
    argus_core.run(world, folder, overwrite=True, watcher=watch)
    return megabytes[duration - 1] / megabytes[duration // 4]


def _memory(folder: Path, seed: int, duration: int) -> dict[str, str]:
    """A kernel loads when it is first needed, which may be late in a run. That is counted apart from growth."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        first, second = (fresh.submit(_memory_growth, folder, seed, duration).result() for _ in range(2))
    return {
        "Memory after an hour of `plaza`, over that after 15 minutes": f"{second:.2f}",
        "The same in a process's first run, when kernels load late": f"{first:.2f}",
    }


def _report(run: Path, repeats: int) -> dict[str, str]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)

        def open_it() -> None:
            page = browser.new_page()
            page.goto((run / "report.html").as_uri())
            page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))")

        return {"Opening the report of an hour's run in Chromium (s)": mean(timings(open_it, repeats), ".1f")}


def _reading(path: Path, rows: int, repeats: int) -> dict[str, str]:
    frames, people = np.divmod(np.arange(rows), 500)
    np.savetxt(path, np.column_stack([frames, people, 0.05 * frames, people]), "%.3f")
    return {"Reading a million track rows (s)": mean(timings(partial(inspect_file, path, {"fps": 25}), repeats), ".1f")}


def _sweep(folder: Path, size: list[str], repeats: int) -> dict[str, str]:
    def seconds(turn: int, workers: int) -> float:
        return _command_seconds(
            ["sweep", "plaza", *size, "--workers", str(workers), "-o", folder / f"{turn}-{workers}"]
        )

    ratios = [seconds(turn, 1) / seconds(turn, 2) for turn in range(repeats)]
    return {"A sweep of 16 runs of `plaza`: two workers over one, start to exit": mean(ratios)}


def growth(study: Study) -> str:
    repeats, seed = study.size(3, 1), study.seeds()[0]
    sweep = study.size(["--seeds", "16", "--set", f"seed={seed}"], ["--seeds", "1", "--set", "duration=1"])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        figures = _slices(repeats) | _patches(study.size((2.4, 0.7), (4, 3)), repeats)
        figures |= _memory(folder / "hour", seed, study.size(3600, 12)) | _report(folder / "hour", repeats)
        figures |= _reading(folder / "big.txt", study.size(1_000_000, 5000), repeats)
        figures |= _sweep(folder / "sweeps", sweep, repeats)
    return listing(f"Means of {repeats} timings, and single runs for memory, from seed {seed}.", figures)

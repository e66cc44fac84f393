"""How well `argus fit` finds a drone's figures, and how often `argus compare` is right about chance."""

import tempfile
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import arguments, one_thread, row

import argus_core
from argus_core.model.airframe import Airframe, by_name
from argus_core.record.replay import StoredRun
from argus_sim.comparing.chance import beyond_chance
from argus_sim.comparing.comparison import compare_courses
from argus_sim.comparing.course import StoredCourse
from argus_sim.comparing.replay import replayed_world
from argus_sim.fitting.evidence import Evidence, Part
from argus_sim.fitting.findings import Fitted
from argus_sim.fitting.fit import fit_airframe
from argus_sim.fitting.logs.files import read_flights
from argus_sim.fitting.motion import error_of
from argus_sim.fitting.search import Answer

RESPONSES = "command_delay tilt_frequency velocity_lag yaw_lag climb_lag spin_up take_off_height landing_speed"
CHANGED = [f"response.{key}" for key in (*RESPONSES.split(), "max_acceleration", "max_climb_acceleration")]
CHANGED += ["body.drag.0", "body.drag.1", "power.hover_w", "power.moving_w", "power.turning_w"]
CHANGED += ["sensors.attitude_noise_deg", "sensors.altitude_noise", "sensors.speed_noise"]
MOST_CHANGE = 1.4  # times, or over
CROWDS = {"ardrone2": "plaza", "x500": "field"}


def changed_airframe(name: str, random: np.random.Generator) -> Airframe:
    base = by_name(name)
    figures = {key: was * MOST_CHANGE ** random.uniform(-1, 1) for key in CHANGED if (was := base.figure(key))}
    figures["response.command_delay"] = round(120 * figures["response.command_delay"]) / 120  # the twin's own steps
    return Airframe.model_validate(base.with_figures(figures).model_dump() | {"name": "changed"})


def recovered(job: tuple[str, str, int]) -> list[tuple[str, float, Fitted | None]]:
    """Each changed figure, with its true value and what was fitted."""
    name, flight, seed = job
    random = np.random.default_rng(seed)
    truth = changed_airframe(name, random)
    keys = {"seed": seed, "fleet.airframe": truth, "duration": 65, "events": []}
    if flight == "exercise":
        keys |= {"strategy": "exercise", "fleet.size": 1, "twin.wind": random.uniform(-1.5, 1.5, 2).tolist()}
    with tempfile.TemporaryDirectory() as folder:
        argus_core.run(argus_core.load_world(CROWDS[name], keys), folder)
        findings = fit_airframe(read_flights([Path(folder)]), by_name(name)).findings
    fitted = {key: finding for key, finding in findings.items() if isinstance(finding, Fitted)}
    return [(key, true, fitted.get(key)) for key in CHANGED if (true := truth.figure(key))]


def recovery(seeds: range) -> None:
    for name in CROWDS:
        for flight in ("exercise", "mission"):
            with ProcessPoolExecutor(initializer=one_thread) as pool:
                figures = [
                    each for run in pool.map(recovered, [(name, flight, seed) for seed in seeds]) for each in run
                ]
            near, within = defaultdict(list), defaultdict(list)
            for key, true, found in figures:
                if found:
                    near[key].append(abs(found.value - true) <= 0.15 * true)
                    within[key].append(abs(found.value - true) <= found.margin)
            row(f"{name}, {flight}: share of changed figures fitted", np.mean([bool(each[2]) for each in figures]))
            for words, outcomes in (("within 15%", near), ("within their margins", within)):
                row(f"  of those, {words}", np.mean(np.concatenate(list(outcomes.values()))), at_least=0.9)
                worst = min(outcomes, key=lambda key, outcomes=outcomes: np.mean(outcomes[key]))
                row(f"    the worst, {worst}", np.mean(outcomes[worst]))


def autopilots(folder: Path) -> None:
    for pair in ("arducopter-sim-{}.bin.xz", "px4-sim-{}.ulg.xz"):
        for fitted_on, flown in ("ab", "ba"):
            began = time.perf_counter()
            fit = fit_airframe(read_flights([folder / pair.format(fitted_on)]))
            row(f"Seconds to fit {pair.format(fitted_on)}", time.perf_counter() - began, at_most=60)
            other = Evidence(read_flights([folder / pair.format(flown)]))
            for part in (Part.LEVEL, Part.CLIMB):
                before, after = (
                    error_of(other, Answer(each.airframe, {}), part, False) for each in (fit.before, fit.after)
                )
                row(f"  RMS error of -{flown}, {part} (m/s); unfitted {before:.3f}", after, at_most=round(before, 3))


def is_called_different(job: tuple[str, int, float]) -> bool:
    """The "lab" is the twin with another seed, and so many times as slow."""
    name, seed, slowness = job
    world = argus_core.load_world(name, {"seed": seed, "duration": 40})
    slower = world.fleet.airframe.response.slowed(slowness)
    lab = {"seed": seed + 100_000, "duration": 40, "fleet.airframe": world.fleet.responding(slower).airframe}
    with tempfile.TemporaryDirectory() as folder:
        argus_core.run(argus_core.load_world(name, lab), Path(folder, "lab"))
        course = StoredCourse.of(StoredRun(Path(folder, "lab")))
        argus_core.run(
            replayed_world(course, airframe=world.fleet.airframe, changes={"seed": seed}), Path(folder, "twin")
        )
        comparison = compare_courses(StoredCourse.of(StoredRun(Path(folder, "twin"))), course, 8, lambda _: None)
    return bool(beyond_chance(course.summary, comparison.usual))


def chance(seeds: range) -> None:
    for slowness, words in ((1.0, "the same drones"), (2.0, "drones twice as slow")):
        jobs = [(("plaza", "field", "office", "corridor")[seed % 4], seed, slowness) for seed in seeds]
        row(f"Share called more than chance, with {words}", np.mean(list(map(is_called_different, jobs))))


if __name__ == "__main__":
    given = arguments(__doc__, "recovery", "autopilots", "chance", runs=20)
    if "recovery" in given.only:
        recovery(range(given.first, given.first + given.runs))
    if "chance" in given.only:
        chance(range(given.first, given.first + given.runs))
    if "autopilots" in given.only:
        autopilots(given.data / "data" / "flights")

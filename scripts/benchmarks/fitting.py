"""How well `argus fit` finds a drone's figures, and how often `argus compare` is right about chance."""

import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from common import seconds_for
from page import mean, share, span, table
from study import Study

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
LOGS = {"ArduCopter": "arducopter-sim-{}.bin.xz", "PX4": "px4-sim-{}.ulg.xz"}  # flights a and b of each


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


def _percentages(figures: list[tuple[str, float, Fitted | None]]) -> np.ndarray:
    """Of one run's figures: fitted; and of those, within 15% and within their margins."""
    found = [(abs(fit.value - true), true, fit.margin) for _, true, fit in figures if fit]
    errors, truths, margins = np.array(found).T
    return 100 * np.array([len(found) / len(figures), np.mean(errors <= 0.15 * truths), np.mean(errors <= margins)])


def recovery(study: Study) -> str:
    seeds, rows = study.seeds(15, tiny=1), []
    for name, flight in study.size(list(product(CROWDS, ("exercise", "mission"))), [("x500", "exercise")]):
        runs = study.map(recovered, [(name, flight, seed) for seed in seeds])
        label = "One drone's exercise in wind" if flight == "exercise" else f"A mission in `{CROWDS[name]}`"
        rows.append([f"`{name}`", label, *(mean(each, ".1f") for each in np.transpose(list(map(_percentages, runs))))])
    header = ["Airframe", "Flight", "Figures fitted (%)", "Of those, within 15% (%)", "Within their margins (%)"]
    return table(f"Runs of 65 s: means of {span(seeds)}.", header, rows)


def autopilots(study: Study) -> str:
    from flight_logs import errors_in_pybullet, fit_to  # these read the logs from beside the checkout

    rows = []
    for pilot, log in study.size(LOGS, {"PX4": LOGS["PX4"]}).items():
        other = Evidence(read_flights([study.file(f"data/flights/{log.format('b')}")]))
        seconds, fit = seconds_for(partial(fit_to, log.format("a"))), fit_to(log.format("a"))
        for name, airframe in (("Bundled", fit.before.airframe), ("Fitted", fit.after.airframe)):
            in_model = [error_of(other, Answer(airframe, {}), part, False) for part in (Part.LEVEL, Part.CLIMB)]
            errors = [*errors_in_pybullet(airframe, log.format("b")), *in_model]
            rows.append([pilot, name, *(f"{error:.2f}" for error in errors), f"{seconds:.0f}" * (name == "Fitted")])
    header = ["Autopilot", "File", "Level, PyBullet", "Upward, PyBullet", "Level, model", "Upward, model", "Fit (s)"]
    return table("One pair of flights each.", header, rows)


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


def chance(study: Study) -> str:
    seeds, rows = study.seeds(20, tiny=1), []
    for slowness, drones in ((1.0, "The same"), (2.0, "Twice as slow")):
        jobs = [(("corridor", "plaza", "field", "office")[seed % 4], seed, slowness) for seed in seeds]
        called = sum(map(is_called_different, jobs))  # each comparison shares the cores out itself
        rows.append([drones, len(jobs), share(called, len(jobs))])
    return table(f"Four worlds in turn, on {span(seeds)}.", ["Drones", "Runs", "Called more than chance"], rows)

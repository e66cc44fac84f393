"""Fitting the twin's own runs, whose true figures are known."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
import yaml
from fitting import CHANGED, changed_airframe
from helpers import ROOT, Flight, argus_here, box, person, world, write

import argus_core
from argus_core.formats.loading import load_airframe
from argus_core.model.airframe import by_name
from argus_sim.fitting.evidence import Part
from argus_sim.fitting.findings import Fitted
from argus_sim.fitting.fit import fit_airframe
from argus_sim.fitting.flight import WISH
from argus_sim.fitting.logs.files import read_flights
from argus_sim.fitting.regression import margins

HOVERING = """
from argus_core import Goal

class Still:
    def __init__(self, briefing):
        pass

    def plan(self, situation):
        return {drone.name: Goal(0, 0, 0) for drone in situation.drones}
"""


def exercised(folder, airframe, **keys):
    fleet = {"airframe": airframe, "pads": [[0, 0]]}
    own = world(fleet=fleet, targets=[], **keys)
    path = write(folder / "world.json", own.model_dump_json(exclude_none=True))
    done = argus_here("exercise", path, "-o", folder / "run")
    assert done.returncode == 0, done.stderr
    return folder / "run"


@pytest.mark.parametrize("name", ["ardrone2", "x500"])
def test_changed_figures_come_back_and_the_file_flies(tmp_path, name):
    truth = changed_airframe(name, np.random.default_rng(7))
    run = exercised(tmp_path, truth, twin={"wind": [1, -0.5]})
    done = argus_here("fit", run, "--airframe", name, "-o", tmp_path / "own.yaml")
    assert "held out" in done.stdout, done.stderr
    fitted = load_airframe(str(tmp_path / "own.yaml"))
    keys = [key for key in CHANGED if truth.figure(key)]
    errors = {key: abs(fitted.figure(key) - truth.figure(key)) for key in keys}
    assert len([key for key in keys if errors[key] > 0.15 * truth.figure(key)]) <= 1, done.stdout
    assert np.mean([errors[key] <= fitted.uncertainty.get(key, 0) for key in keys]) >= 0.75, done.stdout
    text = (tmp_path / "own.yaml").read_text("utf-8")
    assert yaml.safe_load(text)["format_version"] == 1
    figures = text.partition("\nbody:")[2].partition("\nuncertainty:")[0].splitlines()
    assert [line for line in figures if line[-1:] not in ("", ":") and not ("kept" in line or "fitted ±" in line)] == []
    assert (tmp_path / "own.png").stat().st_size > 10_000
    flight = Flight(world(fleet={"airframe": fitted, "pads": [[8, -4]]}))
    flight.assert_safe()
    assert (flight.result.notices, flight.result.left_early) == ({}, {})


def test_an_autopilot_that_caps_its_turn_and_a_battery_that_reads_in_percents(tmp_path):
    truth = by_name("x500").with_figures({"limits.max_yaw_rate_deg.usual": 50.0, "power.hover_w": 330.0})
    (flight,) = read_flights([exercised(tmp_path, truth)])
    flight.wishes.rows[np.abs(flight.wishes.rows[:, WISH.turn]) > np.radians(49.9), WISH.turn] *= 2
    percent = 36 * truth.battery_wh
    fitted = fit_airframe(
        [replace(flight, joules=percent * (flight.joules // percent))], by_name("x500")
    ).after.airframe
    turning = fitted.limits.max_yaw_rate_deg
    assert (turning.usual, turning.most, fitted.power.hover_w) == pytest.approx((50, 50, 330), rel=0.05)


def test_a_limit_that_was_never_met_is_kept(tmp_path):
    fit = fit_airframe(read_flights([exercised(tmp_path, "ardrone2")]))
    assert fit.after.airframe.body.max_torque == by_name("ardrone2").body.max_torque
    assert fit.after.airframe.response.max_climb_acceleration is None
    assert "met no such limit" in fit.findings["body.max_torque.2"].reason
    assert all(after < 1.1 * before for before, after in fit.checked_errors.values())
    assert set(fit.checked_errors) == set(Part)


@pytest.mark.parametrize("name", ["ardrone2", "x500"])
def test_a_hover_gives_no_figure_of_the_response(tmp_path, name):
    still = write(tmp_path / "still.py", HOVERING)
    fleet = {"airframe": changed_airframe(name, np.random.default_rng(1)), "pads": [[0, 0]], "headings_deg": [0]}
    argus_core.run(world(fleet=fleet, targets=[], strategy=f"{still}:Still", duration=40), tmp_path / "run")
    findings = fit_airframe(read_flights([tmp_path / "run"]), by_name(name)).findings
    fitted = {key for key, finding in findings.items() if isinstance(finding, Fitted)}
    assert "power.hover_w" in fitted
    allowed = ("power.hover_w", "response.spin_up", "response.take_off_height", "response.landing_speed")
    assert [key for key in fitted if key not in allowed and not key.endswith(("noise", "noise_deg", "drift"))] == []
    assert "argus exercise" in findings["response.command_delay"].reason


@pytest.mark.parametrize("airframe", ["ardrone2", "x500"])
@pytest.mark.parametrize("seed", range(3))
def test_the_exercise_keeps_to_the_room_that_there_is(airframe, seed):
    random = np.random.default_rng(seed)
    width, depth = random.uniform(7, 12, 2).tolist()
    area = box(-2, -2, width, depth)["points"]
    fleet = {"airframe": airframe, "pads": [[0, 0], [3.5, 0.5]]}
    keys = {"area": area, "obstacles": [box(0, 2.5, 1, 3.5)], "targets": [person("a", 4, 3.5, 0)], "seed": seed}
    flight = Flight(world(fleet=fleet, strategy="exercise", duration=40, safety={"ceiling": 3}, **keys))
    flight.assert_safe()
    assert shapely.Polygon(area).contains(shapely.MultiPoint(flight.poses[:, :, :2].reshape(-1, 2)))
    assert (flight.result.nearest_person_m > 0.8, flight.poses[:, :, 2].max() < 3) == (True, True)
    assert np.ptp(flight.poses[:, :, :2], axis=0).max(axis=1).min() > 1
    assert np.ptp(np.unwrap(flight.poses[:, :, 5], axis=0), axis=0).min() > 2


def test_the_exercise_climbs_no_higher_than_planners_may():
    fleet = {"pads": [[0, 0]], "altitude_range": [2, 2.5], "altitude": 2}
    assert 2.4 < Flight(world(fleet=fleet, targets=[], strategy="exercise")).poses[:, 0, 2].max() < 2.65


def test_bad_input_is_named(tmp_path, plaza_run):
    run = plaza_run[0]
    for arguments, words in [
        ([ROOT / "tests/released/b3f2c89/run"], "an earlier Argus wrote it"),
        ([run, "--airframe", "x500"], "steered by tilt"),
        ([run, "--airframe", "x50"], "x500"),
        ([run, "--drone", "d9"], "did not fly"),
        ([run, "-o", tmp_path / "own.txt"], ".yaml"),
        ([run / "summary.json"], "is not a flight log"),
        ([tmp_path / "none.ulg"], "no such file"),
        ([write(tmp_path / "empty.bin", "")], "is empty"),
    ]:
        done = argus_here("fit", *arguments, cwd=tmp_path)
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert not list(tmp_path.glob("*.yaml"))


def test_an_uncertainty_must_name_a_figure(tmp_path):
    path = write(
        tmp_path / "own.json", json.loads(by_name("x500").model_dump_json()) | {"uncertainty": {"body.lag": 1}}
    )
    with pytest.raises(argus_core.InputError, match="one of this file's figures"):
        load_airframe(str(path))


def test_margins_hold_the_truth_though_errors_are_alike_for_a_while():
    random, held = np.random.default_rng(0), []
    blocks = np.arange(600) // 40
    for _ in range(300):
        wandering = [np.convolve(random.normal(size=609), np.ones(10), "valid") for _ in range(2)]
        slopes, errors = np.column_stack([np.ones(600), wandering[0]]), wandering[1]
        found = np.linalg.lstsq(slopes, errors, rcond=None)[0]
        held.append(np.abs(found) <= margins(slopes, errors - slopes @ found, blocks))
    assert 0.9 < np.mean(held) < 0.99

"""Logs that PX4 and ArduCopter wrote."""

import pytest
from flight_logs import errors_in_pybullet, fit_to
from helpers import Flight, argus_here, shared, world

from argus_core.formats.loading import load_airframe
from argus_core.model.airframe import by_name


def test_fitted_to_one_arducopter_flight_the_twin_flies_another():
    level, upward = errors_in_pybullet(fit_to("arducopter-sim-a.bin.xz").after.airframe, "arducopter-sim-b.bin.xz")
    assert (level < 0.3, upward < 0.08) == (True, True), (level, upward)


def test_fitted_to_one_px4_flight_it_beats_the_unfitted_file_on_another():
    airframes = fit_to("px4-sim-a.ulg.xz").after.airframe, "x500"
    fitted, unfitted = (errors_in_pybullet(airframe, "px4-sim-b.ulg.xz") for airframe in airframes)
    assert (fitted[0] < 0.5 * unfitted[0], fitted[1] < unfitted[1]) == (True, True), (fitted, unfitted)


@pytest.mark.parametrize("name", ["arducopter-sim-a.bin.xz", "px4-sim-a.ulg.xz"])
def test_the_fitted_twin_flies_a_mission_as_its_own_file_says(name):
    flight = Flight(world(fleet={"airframe": fit_to(name).after.airframe, "pads": [[18, -14]]}))
    flight.assert_safe()
    assert (flight.result.notices, flight.result.left_early, flight.result.coverage > 0.3) == ({}, {}, True)


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("arducopter-real-auto.bin", "no velocity commands in Guided mode"),
        ("arducopter-real-loiter.bin", "no velocity commands in Guided mode"),
        ("px4-real-offboard.ulg", "too few level steps"),
        ("px4-real-position.ulg", "no plain velocity setpoints in Offboard mode"),
    ],
)
def test_a_physical_flight_gives_what_it_shows_and_names_what_it_lacks(tmp_path, name, missing):
    done = argus_here("fit", shared(f"data/flights/{name}"), cwd=tmp_path)
    assert missing in done.stdout, done.stderr
    fitted = load_airframe(str(tmp_path / "airframe.yaml"))
    assert fitted.response.velocity_lag == by_name("x500").response.velocity_lag
    assert (150 < fitted.power.hover_w < 300, 0.002 < fitted.sensors.speed_noise < 0.02) == (True, True)

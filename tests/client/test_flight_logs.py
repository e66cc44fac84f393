"""Logs of real autopilots, simulated and physical, replayed through the health checks."""

import cmath

import numpy as np
import pytest
from flight_logs import errors_in_pybullet, fit_to, sticks_for, table_of
from helpers import world

from argus_core.client.awareness import Awareness
from argus_core.client.health.monitor import Health
from argus_core.client.health.trust import State
from argus_core.flight.briefing import Briefing
from argus_core.model.signals import TICK, Command, Fix, Navdata, OnBoard, Phase

LOGS = {  # what each navigates by
    "arducopter-sim-a.bin.xz": "gps",
    "arducopter-sim-b.bin.xz": "gps",
    "px4-sim-a.ulg.xz": "gps",
    "px4-sim-b.ulg.xz": "gps",
    "arducopter-real-auto.bin": "gps",
    "arducopter-real-loiter.bin": "gps",
    "px4-real-offboard.ulg": "room",
    "px4-real-position.ulg": "room",
}
REST = 30  # steps before a take-off
ACRO = 2050  # the step from which the pilot of one flips it, and its own estimate falls apart


def flights_in(log):
    """From some seconds at rest to the first touch-down. A simulator's truth shows that sooner than its autopilot."""
    edges = np.flatnonzero(np.diff(np.append(log.is_aloft[:ACRO] if len(log.times) < 3000 else log.is_aloft, False)))
    for up, down in edges.reshape(-1, 2) + 1:
        heights = log.places[up:down, 2]
        if (is_high := heights - heights[0] > 0.5).any():
            yield max(up - REST, 0), up, up + np.argmax(is_high), up + np.flatnonzero(is_high)[-1]


def replayed(log, steps, navigates_by, late=0.1, spoil=lambda time, navdata, fix: (navdata, fix), airframe="x500"):
    """A physical flight has no truth, so its own estimate stands in for the tracker."""
    first, up, high, last = steps
    true = log.places - log.places[up] + (0, 0, 0.11)
    briefing = Briefing.of(world(fleet={"airframe": airframe, "pads": [[0, 0]]}, targets=[]))
    knows = Awareness(briefing, briefing.drones[0])
    health = knows.health = Health(briefing, knows.drone, knows.odometry)
    noise = np.random.default_rng([1, 0]).normal(0, (0.05, 0.05, 0.05, 0.087), (len(true), 4))
    on_their_way, errors, unsure = [], [], 0
    for step in range(first, last):
        time, (roll, pitch, yaw) = log.times[step], log.attitudes[step]
        phase = Phase.LANDED if step < up else Phase.TAKING_OFF if step < high else Phase.FLYING
        speeds = complex(*log.velocities[step, :2]) * cmath.rect(1, -yaw)
        altitude = 0.0 if step < up else log.heights[step] - log.heights[up] + 0.11
        x, y, z, seen_yaw = noise[step] + (*true[step], yaw)
        navdata = Navdata(
            time, phase, 1 - 0.001 * (time - log.times[first]), roll, pitch, yaw, altitude, speeds.real, speeds.imag
        )
        navdata, fix = spoil(time - log.times[high], navdata, Fix(time, x, y, seen_yaw))
        knows.sense(time, OnBoard(navdata, navigates_by=navigates_by, dating_error=0.15))
        on_their_way.append((fix, z))
        health.take_fixes([on_their_way.pop(0)] if len(on_their_way) > round(late / TICK) else [])
        health.sticks.tell(time, Command() if step < up else sticks_for(log.wanted[step], yaw, briefing.fleet))
        assert step >= up or health.ground.trouble is None
        errors.append(abs(knows.pose[2] - true[step, 2]) * (step > high))
        unsure += health.trust.state == State.UNSURE
    trouble = health.sensor_trouble or health.obedience.trouble or (health.has_hit_ground and "on the ground") or None
    return trouble, unsure * TICK, max(errors)


@pytest.mark.parametrize(("late", "is_fitted"), [(0.1, False), (0.7, False), (0.1, True)])
@pytest.mark.parametrize("name", LOGS)
def test_a_healthy_flight_raises_no_alarm_and_its_height_is_the_trackers(name, late, is_fitted):
    airframe = fit_to(name.replace("sim-b", "sim-a")).after.airframe if is_fitted else "x500"
    outcomes = [
        replayed(table_of(name), steps, LOGS[name], late, airframe=airframe) for steps in flights_in(table_of(name))
    ]
    assert outcomes
    for trouble, unsure_for, height_error in outcomes:
        assert (trouble, unsure_for < 1, height_error < 0.6) == (None, True, True), outcomes


@pytest.mark.parametrize("name", LOGS)
@pytest.mark.parametrize(
    ("words", "spoil"),
    [
        ("altitude reads", lambda navdata, fix, last: (navdata._replace(altitude=navdata.altitude + 1.5), fix)),
        ("tracker jumped", lambda navdata, fix, last: (navdata, fix._replace(x=fix.x + 2.5))),
        ("tracker is frozen", lambda navdata, fix, last: (navdata, last._replace(time=fix.time))),
    ],
    ids=["altitude", "jump", "frozen"],
)
def test_a_lie_in_the_same_flight_is_caught(name, words, spoil):
    honest = []

    def from_the_tenth_second(time, navdata, fix):
        if time > 10:
            return spoil(navdata, fix, honest[-1])
        honest.append(fix)
        return navdata, fix

    trouble, *_ = replayed(table_of(name), next(flights_in(table_of(name))), LOGS[name], spoil=from_the_tenth_second)
    assert trouble.startswith(words)


def test_the_x500_answers_arducopters_commands_as_it_did_in_a_flight_that_it_was_not_fitted_to():
    level, upward = errors_in_pybullet("x500", "arducopter-sim-b.bin.xz")
    assert (level < 0.55, upward < 0.1) == (True, True), (level, upward)

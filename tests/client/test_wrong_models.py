"""A healthy drone flies on, however late its link and however wrong its airframe file. And every run ends."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import Flight, argus_here, box, person, world
from sensor_faults import with_response

from argus_core import load_world
from argus_core.client.health.rest import Jitter, SeenAtRest
from argus_core.client.health.tolerances import Errors
from argus_core.client.health.trust import Finding, Source, State, Trust
from argus_core.client.navigator import yaw_rate_toward
from argus_core.client.odometry import YAW, YAW_RATE
from argus_core.flight.limits import Limits
from argus_core.mission.backend import open_backend
from argus_core.model.airframe import by_name
from argus_core.model.columns import DRONE
from argus_core.model.fleet import Fleet
from argus_core.model.signals import Command, Navdata, Phase

airframes = pytest.mark.parametrize("airframe", ["ardrone2", "x500"])


def darting(airframe, **keys):
    """Someone who keeps turning about, so that the drone keeps moving."""
    walks = [{"t": 5 * n, "x": 3 * (-1) ** n, "y": 0} for n in range(12)]
    fleet = {"airframe": airframe, "pads": [[8, -4]], "altitude_range": [2.5, 5]}
    return world(targets=[{"id": "a", "width": 0.5, "waypoints": walks}], fleet=fleet, duration=45, **keys)


def flown_as(filed, true, wrap=lambda backend: backend):
    """The mission believes one world, and the twin is another."""
    return Flight(filed, lambda unused: unused.close() or wrap(open_backend(true)))


class Wrapped:
    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        return getattr(self.inner, name)


class WithoutHeights(Wrapped):
    def observe(self):
        observation = self.inner.observe()
        return replace(observation, reports=tuple(replace(report, heights={}) for report in observation.reports))


@airframes
@pytest.mark.parametrize("latency", [0.3, 0.6])
def test_a_late_link_is_no_sensors_fault(airframe, latency):
    keys = {"fleet.airframe": airframe, "link.latency": latency, "duration": 30, "planning.effort": 0.3}
    result = Flight(load_world("plaza", keys)).result
    assert (result.left_early, result.notices, result.drones_flown > 2) == ({}, {}, True)


@airframes
@pytest.mark.parametrize(("slowness", "words"), [(2, "more slowly"), (1, None), (0.5, "faster")])
@pytest.mark.parametrize("wrap", [Wrapped, WithoutHeights])
def test_a_drone_unlike_its_file_is_pointed_out_once_and_flies_on(airframe, slowness, words, wrap):
    filed = darting(airframe)
    flight = flown_as(filed, with_response(filed, slowness), wrap)
    flight.assert_safe()
    said = [event["notice"] for step in flight.steps for event in step.news if event["kind"] == "notice"]
    assert (flight.result.failed, said) == (False, [f"it responds {words} than its airframe file says"] * bool(words))
    assert list(flight.result.notices.values()) == said


@pytest.mark.parametrize("stated", [0, 1, 3])
@pytest.mark.parametrize("true", [0, 3])
def test_twin_noise_neither_switches_a_check_off_nor_is_needed_to_widen_one(stated, true):
    filed, noise = darting("ardrone2", twin={"noise": stated}), {"twin": {"noise": true}}
    frozen = [{"at": 12, "kind": "sensor_fault", "sensor": "velocity", "fault": "frozen"}]
    assert flown_as(filed, darting("ardrone2", **noise)).result.left_early == {}
    assert flown_as(filed, darting("ardrone2", **noise, events=frozen)).result.left_early == {
        "d0": "velocity is frozen"
    }


def test_tolerances_follow_the_airframe_and_what_is_seen_at_rest():
    sensors, quiet, shaken = by_name("x500").sensors, SeenAtRest(), SeenAtRest()
    for roll, pitch in np.random.default_rng(0).normal(0, 0.008, (40, 2)):
        shaken.note_navdata(Navdata(0, Phase.LANDED, 1, roll, pitch, 0, 0, 0, 0))
    drifts = [
        Errors.of(sensors, (0.05, 0.1), rest, navigates_by, 0).speed_drift
        for rest, navigates_by in ((quiet, None), (shaken, None), (quiet, "room"), (quiet, "gps"))
    ]
    assert drifts == pytest.approx([0.02, 0.08, 0.15, 0.3], rel=0.25)


def test_a_drone_that_is_moved_on_its_pad_is_not_taken_for_a_noisy_one():
    jitter = Jitter()
    for step, noise in enumerate(np.random.default_rng(0).normal(0, 0.01, 80)):
        jitter.add(noise + 3 * (step > 40))
    assert jitter.size == pytest.approx(0.01, rel=0.25)


def test_the_state_machine():
    trust, states = Trust(), []
    for step in (True, False, Finding("apart", None), False, Finding("drifts", Source.SPEEDS), Finding("again", None)):
        trust.accept(step) if isinstance(step, Finding) else trust.note_dispute(step)
        states.append(trust.state)
    assert states == [State.UNSURE, State.SOUND, State.HOVERING, State.HOVERING, State.FAULTY, State.FAULTY]
    assert (trust.reason, [source for source in Source if source not in trust.believed]) == ("drifts", [Source.SPEEDS])


@airframes
@pytest.mark.parametrize("size", [-0.3, 0.3])
@pytest.mark.parametrize("wrap", [Wrapped, WithoutHeights])
def test_a_drifting_altitude_is_caught_with_or_without_the_trackers_height(airframe, size, wrap):
    events = [{"at": 15, "kind": "sensor_fault", "sensor": "altitude", "fault": "drift", "size": size}]
    flight = Flight(world(fleet={"airframe": airframe, "pads": [[8, -4]]}, events=events, duration=40), wrap)
    flight.assert_safe()
    assert flight.result.left_early["d0"].startswith("altitude reads")


def test_the_height_is_held_by_the_tracker_while_an_altitude_on_gps_wanders():
    class Wandering(Wrapped):
        def observe(self):
            observation = self.inner.observe()
            (own,) = observation.drones
            navdata = own.navdata._replace(
                altitude=own.navdata.altitude and own.navdata.altitude + 0.1 * max(observation.time - 6, 0)
            )
            return replace(observation, drones=(replace(own, navdata=navdata, navigates_by="gps"),))

    flight = Flight(world(fleet={"airframe": "x500", "pads": [[8, -4]]}, duration=40), Wandering)
    flight.assert_safe()
    assert (flight.result.failed, np.abs(flight.poses[150:400, 0, DRONE.z] - 2.2).max() < 0.2) == (False, True)


class Sinking(Wrapped):
    """From its tenth second it loses height, whatever it is told."""

    def step(self, commands):
        is_sinking = self.inner.observe().time > 10
        self.inner.step([Command(True, False, up=-0.15) if is_sinking else each for each in commands])


@pytest.mark.parametrize("has_truth", [True, False])
def test_ground_contact_that_nobody_asked_for_is_a_collision_and_stops_the_motors(has_truth):
    class Lab(Sinking):
        def truth(self):
            return None

    flight = Flight(world(duration=60), Sinking if has_truth else Lab)
    assert [(event["drone"], event["with"]) for event in flight.events] == [("d0", "the ground")]
    assert (flight.result.collisions, flight.result.landed, flight.result.sim_seconds < 35) == (1, True, True)


def test_a_drone_that_lies_on_the_ground_with_its_motors_running_is_found_by_the_tracker():
    class StillArmed(Sinking):
        def observe(self):
            observation = self.inner.observe()
            (own,) = observation.drones
            phase = Phase.FLYING if own.navdata.phase == Phase.MOTORS_CUT else own.navdata.phase
            return replace(observation, drones=(replace(own, navdata=own.navdata._replace(phase=phase)),))

        def truth(self):
            return None

        def land(self):
            return False

    result = Flight(world(duration=200), StillArmed).result
    assert (result.collisions, result.left_early, result.unconfirmed) == (1, {"d0": "it hit the ground"}, ["d0"])
    assert result.sim_seconds < 60


def test_a_drone_that_will_not_come_down_is_named_and_the_run_ends(tmp_path, monkeypatch):
    from argus_sim.twin import Twin

    advance = Twin.advance
    monkeypatch.setattr(
        Twin,
        "advance",
        lambda twin, commands, steps: advance(twin, [each._replace(fly=True) for each in commands], steps),
    )
    done = argus_here("run", "link-loss", "--set", "duration=8", "--set", "events=[]", "-o", tmp_path)
    assert (done.returncode, "d0 did not confirm its landing" in done.stdout) == (1, True)
    assert int(done.stdout.split("Time")[1].split()[0]) < 60


def test_a_drone_that_is_wedged_against_a_wall_cuts_its_motors():
    class Ramming(Wrapped):
        def step(self, commands):
            self.inner.step([Command(True, False, forward=0.3) if self.inner.observe().time > 6 else Command(True)])

    flight = Flight(world(obstacles=[box(10, -9, 11, 0)], duration=60), Ramming)
    assert (flight.result.collisions > 0, flight.result.landed, flight.result.sim_seconds < 30) == (True, True, True)


def test_a_drone_that_is_pushed_over_the_areas_edge_comes_back_in():
    class Shoved(Wrapped):
        is_out = False

        def step(self, commands):
            x, _, z = self.inner.truth().drones[0, :3]
            self.is_out |= x > 9.05
            self.inner.step([Command(True, False, forward=0.07)] if z > 0.9 and not self.is_out else commands)

    flight = Flight(
        world(area=box(-2, -6, 9, 6)["points"], targets=[person("a", 0, -4, 0)], fleet={"pads": [[8.7, -4]]}), Shoved
    )
    assert (flight.poses[:, 0, 0].max() > 9.05, flight.result.failed, flight.poses[200, 0, 0] < 9) == (
        True,
        False,
        True,
    )


def test_a_heading_settles_under_an_autopilot_whose_turn_is_prompt_and_overshoots():
    """As ArduCopter's is. The twin's own turn is too well damped to show this."""
    limits, odometry = Limits.of(Fleet(airframe="x500")), np.zeros(YAW_RATE + 1)
    frequency, damping, dt = 7.0, 0.5, 0.01
    yaw = rate = acceleration = 0.0
    asked, yaws = [0.0] * 12, []
    for step in range(800):
        if step % 10 == 0:
            odometry[YAW_RATE], odometry[YAW] = (yaw - odometry[YAW]) / 0.1, yaw
        asked.append(yaw_rate_toward(odometry, limits, 0.3))
        acceleration += dt * frequency * (frequency * (asked.pop(0) - rate) - 2 * damping * acceleration)
        rate += dt * acceleration
        yaws.append(yaw := yaw + dt * rate)
    assert yaws[600:] == pytest.approx([0.3] * 200, abs=0.02)

"""Sensors that lie, drones that disobey, and people who close in."""

import math

import numpy as np
import pytest
import sensor_faults
from helpers import CAMERA, Flight, argus_here, box, person, world, write

from argus_core import InputError, load_world
from argus_core.client import odometry
from argus_core.client.awareness import Awareness
from argus_core.client.health.window import Sample, Tolerance, Window
from argus_core.client.lander import Lander
from argus_core.client.pilot import Pilot
from argus_core.flight.briefing import Briefing
from argus_core.model.columns import DRONE
from argus_core.model.signals import Phase

ROOM = box(-2, -6, 10, 6)["points"]


def struck(at=6.5, seconds=30, **event):
    """By default, on its way to its place."""
    events = [{"at": at, "kind": "sensor_fault", "drone": "d0"} | event]
    flight = Flight(world(area=ROOM, fleet={"pads": [[3, -4]]}, events=events, duration=seconds))
    flight.assert_safe()
    return flight


# The last four: a heading that freezes in a turn, no position among walkers, a tracker that freezes in a long
# hover, and a slow drift in a room.
@pytest.mark.parametrize("number", [*range(0, 132, 5), 74, 707, 2090, 2796])
def test_a_sample_of_the_campaign_ends_safely(number):
    assert sensor_faults.is_safe(outcome := sensor_faults.flown(sensor_faults.faulty(number))), outcome


def test_a_slow_drift_past_a_wall_mostly_ends_safely():
    """At 0.16 m/s it can pass for the odometry's own, so no one seed is sure."""
    drifting = sensor_faults.faulty(2026)
    outcomes = [sensor_faults.flown(drifting.model_copy(update={"seed": seed})) for seed in range(2026, 2031)]
    assert sum(outcome.collisions > 0 for outcome in outcomes) <= 1
    assert sum(map(sensor_faults.is_safe, outcomes)) >= 3


@pytest.mark.parametrize("number", [1, 2, 3, 4, 6, 7, 9, 2028, 70042])  # a turn reversed late; a wild first yaw
def test_healthy_runs_raise_no_alarm(number):
    outcome = sensor_faults.flown(sensor_faults.healthy(number))
    assert (outcome.reason, math.isnan(outcome.noticed_after)) == ("", True)


@pytest.mark.parametrize(
    ("sensor", "fault", "size", "words"),
    [
        ("tracker", "frozen", None, "tracker is frozen"),
        ("tracker", "offset", 2, "tracker jumped"),
        ("tracker", "drift", 0.4, "tracker drifts"),
        ("tracker", "mirrored", None, "tracker jumped"),
        ("tracker", "nan", None, "no position"),
        ("altitude", "offset", 2, "altitude reads"),
        ("altitude", "drift", 0.3, "altitude reads"),
        ("altitude", "nan", None, "altitude is not a number"),
        ("heading", "offset", 90, "heading is"),
        ("heading", "drift", 15, "heading is"),
        ("velocity", "frozen", None, "velocity is frozen"),
        ("velocity", "offset", 1, "velocity jumped"),
        ("velocity", "drift", 0.3, "velocity drifts"),
        ("battery", "offset", -0.6, "battery reads"),
    ],
)
def test_the_sensor_that_lies_is_named_and_the_drone_lands(sensor, fault, size, words):
    result = struck(sensor=sensor, fault=fault, size=size).result
    assert result.aborted == f"d0: {result.left_early['d0']}"
    assert (result.left_early["d0"][: len(words)], result.failed, result.sim_seconds < 25) == (words, True, True)


@pytest.mark.parametrize(
    "event",
    [
        {"sensor": "battery", "fault": "offset", "size": -0.9, "duration": 1},
        {"sensor": "tracker", "fault": "offset", "size": 3, "duration": 0.2},
        {"sensor": "altitude", "fault": "offset", "size": 1, "duration": 0.3},
    ],
    ids=lambda event: event["sensor"],
)
def test_a_glitch_is_bridged(event):
    flight = struck(at=15, **event)
    assert (
        flight.result.left_early,
        flight.result.failed,
        "returning" in {s.activities[0] for s in flight.steps[:299]},
    ) == ({}, False, False)
    assert np.ptp(flight.poses[149:200, 0, :3], axis=0).max() < 0.3


@pytest.mark.parametrize(("airframe", "patience"), [("ardrone2", 5), ("x500", 5), ("x500", 1.5)])
def test_a_tracker_that_freezes_during_a_hover_is_named_before_the_drone_strays(airframe, patience):
    events = [{"at": 20, "kind": "sensor_fault", "sensor": "tracker", "fault": "frozen"}]
    fleet = {"pads": [[8, -4]], "airframe": airframe}
    flight = Flight(world(fleet=fleet, safety={"lost_timeout": patience}, events=events, duration=40))
    assert flight.result.left_early == {"d0": "tracker is frozen"}
    assert flight.at(24.6).activities[0] in ("sensor fault", "no position")
    assert np.ptp(flight.poses[200:220, 0, :2], axis=0).max() < 0.3


def test_a_frozen_battery_reading_does_not_fly_the_pack_flat():
    events = [{"at": 0, "kind": "sensor_fault", "sensor": "battery", "fault": "frozen"}]
    flight = Flight(world(fleet={"pads": [[8, -4]], "battery_wh": 1}, events=events, duration=90))
    flight.assert_safe()
    assert flight.result.left_early["d0"].startswith("battery reads 100%")


@pytest.mark.parametrize(
    ("event", "words"),
    [
        ({"sensor": "altitude", "fault": "offset", "size": 2}, "d0: altitude reads 2.0 m on the ground"),
        ({"sensor": "tracker", "fault": "mirrored"}, "d0: tracker has it 8"),
        ({"sensor": "tracker", "fault": "nan"}, "d0: no position"),
        ({"kind": "refused_take_off"}, "d0: it did not take off when told to"),
    ],
    ids=str,
)
def test_a_drone_that_cannot_start_says_why(event, words):
    result = struck(at=0, seconds=12, **event).result
    assert (result.aborted[: len(words)], result.drones_flown) == (words, 0)


def test_mirrored_axes_that_the_pad_hides_show_in_the_first_metre():
    events = [{"at": 0, "kind": "sensor_fault", "sensor": "tracker", "fault": "mirrored"}]
    flight = Flight(
        world(
            targets=[person("a", 3, 10, -90)],
            fleet={"pads": [[3, 0]], "headings_deg": [90], "max_speed": 1},
            events=events,
        )
    )
    flight.assert_safe()
    assert "tracker" in flight.result.aborted
    assert np.abs(flight.poses[:, 0, :2] - (3, 0)).max() < 1


def test_a_drone_that_lands_by_itself_is_named_and_a_spare_goes_on(tmp_path):
    keys = {"camera": CAMERA, "targets": [person("a", 0, 0, 0)], "fleet": {"pads": [[8, 4], [14, -9]]}}
    keys |= {"events": [{"at": 8, "kind": "unasked_landing", "drone": "d0"}], "duration": 30, "score_from": 25}
    keys["fleet"]["max_airborne"] = 1  # so the first is offered first
    done = argus_here("run", write(tmp_path / "w.json", keys), "-o", tmp_path)
    assert (done.returncode, "d0: it landed by itself" in done.stdout, "100.0% in frame" in done.stdout) == (
        1,
        True,
        True,
    )


def test_a_landing_ends_by_its_deadline_whatever_the_altitude_reads():
    briefing = Briefing.of(world())
    knows = Awareness(briefing, briefing.drones[0])
    knows.odometry[odometry.Z] = 2.0
    pilot, flying = Pilot(briefing, knows.drone, knows.odometry, knows.around), []
    lander = Lander(briefing, pilot, knows.odometry, knows.around)
    for time in (0.0, 9.9, 10.0):
        pilot.begin_step(time, Phase.FLYING)
        flying.append(lander.land_near((8.0, -4.0), 1.0, 2.2, deadline=10.0).fly)
    assert flying == [True, True, False]


@pytest.mark.parametrize("airframe", ["ardrone2", "x500"])
def test_a_drone_that_is_enclosed_escapes_upward(tmp_path, airframe):
    ring = [(math.cos(n * math.tau / 9), math.sin(n * math.tau / 9)) for n in range(9)]
    walkers = [
        {
            "id": f"p{n}",
            "width": 0.5,
            "waypoints": [{"t": t, "x": r * x, "y": r * y} for t, r in ((10, 6), (14.5, 0.3))],
        }
        for n, (x, y) in enumerate(ring)
    ]
    source = "from argus_core import Goal\nclass Stay:\n    def __init__(self, briefing): pass\n"
    source += "    def plan(self, situation): return {'d0': Goal(0, 0, 0, tracking=False)}\n"
    fleet = {"pads": [[0, 0]], "airframe": airframe}
    flight = Flight(
        world(targets=walkers, fleet=fleet, strategy=f"{write(tmp_path / 'stay.py', source)}:Stay", duration=20)
    )
    flight.assert_safe()
    assert flight.result.nearest_person_m > 0.95
    assert flight.at(17).truth.drones[0, DRONE.z] > 2.75


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"fault": "frozen"}, "belongs with kind sensor_fault"),
        ({"sensor": "altitude", "fault": "mirrored"}, "choose from frozen, offset, drift, nan"),
        ({"sensor": "altitude", "fault": "offset"}, "belongs with the faults offset and drift"),
        ({"sensor": "tracker", "fault": "swapped"}, "needs a second drone"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(event, message):
    with pytest.raises(InputError, match=message):
        load_world("link-loss", {"events": [{"at": 1, "kind": "sensor_fault"} | event]})


@pytest.mark.parametrize(("timing_error", "drift", "alarms"), [(0, 0, True), (0.3, 0, False), (0.3, 0.2, True)])
def test_a_source_that_is_dated_late_is_not_taken_for_a_liar(timing_error, drift, alarms):
    def turned(time):
        return 1.7 * min(max(time - 2, 0), 1.2)

    window = Window((0.5, 3.0), Tolerance(0.2, timing_error=timing_error))
    samples = [
        Sample(t, turned(t - 0.2) - turned(t) + drift * t, turned(t), turned(t)) for t in np.arange(0, 10, 1 / 15)
    ]
    assert any(map(window.add, samples)) == alarms

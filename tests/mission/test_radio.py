"""`link.radio`."""

import math

import numpy as np
import pytest
import shapely
from helpers import Flight, argus_here, box, person, world
from hypothesis import given
from hypothesis import strategies as st

import argus_core
from argus_core.geometry.radio import SignalMap
from argus_core.link.airwaves import Airwaves
from argus_core.model.conditions import Radio

BUILDING = box(4, -2, 8, 2, height=5)
spots = st.tuples(st.floats(-20, 20), st.floats(-20, 20), st.floats(0, 4.9))


def signal(obstacles=(), **keys):
    return SignalMap(Radio(**{"stations": [[0, 0, 0]]} | keys), world(obstacles=obstacles, fleet={"pads": [[0, -9]]}))


@pytest.mark.parametrize(
    ("exponent", "published"),
    [
        (3, {10: 4.98265e-9, 20: 6.22831e-10, 40: 7.78539e-11, 80: 9.73173e-12}),
        (2, {100: 4.98265e-10, 500: 1.99306e-11, 1000: 4.98265e-12, 2000: 1.24566e-12}),
    ],
)
def test_it_gives_the_watts_that_ns_3_publishes_for_its_log_distance_and_free_space_models(exponent, published):
    radio = signal(exponent=exponent, power_dbm=10 * math.log10(50.35702), frequency_ghz=2.398339664)
    levels = radio.levels([(distance, 0, 0) for distance in published])[:, 0]
    assert 10 ** (levels / 10) / 1000 == pytest.approx(list(published.values()), rel=1e-5, abs=0)


def test_each_wall_costs_its_decibels_unless_the_signal_passes_over_it():
    places = [(3, 0, 1), (6, 0, 1), (10, 0, 1), (10, 0, 8), (10, 0, 30), (12, 4, 0), (10, 5.1, 1)]
    lost = signal().levels(places) - signal([BUILDING]).levels(places)
    assert lost[:, 0] == pytest.approx([0, 5, 10, 5, 0, 10, 0])


@given(spots, spots)
def test_walls_are_counted_as_a_plain_intersection_would(here, there):
    line, ring = shapely.LineString([here[:2], there[:2]]), shapely.LinearRing(BUILDING["points"])
    is_clear_cut = min(line.distance(shapely.MultiPoint(BUILDING["points"])), ring.distance(line.boundary)) > 1e-6
    if line.length > 1e-6 and is_clear_cut:
        lost = (signal().levels([here], [there]) - signal([BUILDING]).levels([here], [there]))[0, 0]
        assert lost == pytest.approx(5 * shapely.get_num_coordinates(line & ring))


def test_loss_and_delay_grow_with_distance():
    edge = 10 ** ((16 - 40.05 + 82) / 30)
    airwaves = Airwaves(signal(), np.array([[10, 0, 0], [edge, 0, 0], [3 * edge, 0, 0.0]]), 0)
    near, middle, far = ([airwaves.delay(0, drone) for _ in range(4000)] for drone in range(3))
    assert set(near) == {0}
    assert [middle.count(delay) / 4000 for delay in (0, 0.1, 0.2, None)] == pytest.approx(
        [1 / 2, 3 / 8, 1 / 16, 1 / 16], abs=0.03
    )
    assert far.count(None) > 3950
    assert airwaves.delay(0, 0, peer=2) is None


def test_a_client_roams_once_with_a_gap_and_does_not_flap_at_the_border():
    airwaves = Airwaves(signal(stations=[[0, 0, 0], [40, 0, 0]]), np.zeros((1, 3)), 0)
    path = [*range(21), 22, 19, 22, 19, *range(20, 41)]
    roamed = [(time, x) for time, x in enumerate(path) if airwaves.move(time, np.array([[x, 0, 0.0]]))]
    assert [x for _, x in roamed] == [24]
    assert [airwaves.delay(roamed[0][0] + later, 0) for later in (0.2, 0.3)] == [None, 0]


@pytest.mark.parametrize("strategy", ["predictive", "periodic"])
def test_planning_for_the_radio_gives_fewer_outage_seconds_than_ignoring_it(strategy):
    """Someone faces away from the station, and can be seen only from beyond its reach."""
    keys = {
        "strategy": strategy,
        "targets": [person("near", 4, 0, 180), person("far", 30, 0, 0)],
        "fleet": {"pads": [[0, -4], [8, 4]]},
        "link": {"radio": {"stations": [[0, 0, 3]], "power_dbm": -1, "fading_db": 1}},
        "duration": 45,
    }
    planned, ignored = (argus_core.run(world(**keys, planning={"outages": o})) for o in ("avoid", "accept"))
    assert (planned.outage_seconds, ignored.outage_seconds > 2) == (0, True)
    assert (planned.failed, ignored.failed) == (False, False)  # nor is silence a sensor's fault


def test_a_drone_that_is_sent_out_of_reach_comes_back_for_the_link(tmp_path):
    (tmp_path / "s.py").write_text(
        "from argus_core import Goal\nclass Away:\n    def __init__(self, briefing): pass\n"
        "    def plan(self, situation): return {'d0': Goal(60, 0, 0)}\n"
    )
    radio = {"stations": [[8, 0, 2]], "power_dbm": -12}
    flight = Flight(world(link={"radio": radio}, strategy=f"{tmp_path}/s.py:Away", duration=25))
    assert "seeking the link" in {step.activities[0] for step in flight.steps}
    assert 0 < flight.result.outage_seconds / flight.result.outages < 4
    flight.assert_safe()


def test_the_summary_counts_an_outage_from_the_last_order():
    result = argus_core.run(world(events=[{"at": 10, "kind": "link_loss", "duration": 4}], duration=18))
    assert (result.outages, result.outage_seconds, result.roams) == (1, pytest.approx(4, abs=0.11), 0)


def test_a_pad_out_of_reach_is_pointed_out(tmp_path):
    far = "link.radio={stations: [[900, 0, 3]]}"
    done = argus_here("run", "link-loss", "--set", far, "--set", "duration=2", "-o", tmp_path)
    assert "d0's pad is out of the radio's reach" in done.stderr

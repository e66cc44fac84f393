import numpy as np
import pytest
from helpers import box, person, world
from step_responses import PUBLISHED, measure

from argus_core.model.signals import Command
from argus_sim.backend import SimBackend


def hold(backend, command, seconds):
    truths = []
    for _ in range(round(10 * seconds)):
        backend.step([command])
        truths.append(backend.truth())
    return truths


@pytest.mark.parametrize(
    ("more", "hit"),
    [({"obstacles": [box(11, -9, 12, 9)]}, "obstacle 0"), ({"targets": [person("a", 11, -4, 180)]}, "target a")],
)
def test_flying_into_something_is_a_collision(more, hit):
    backend = SimBackend(world(**more))
    assert not any(truth.contacts for truth in hold(backend, Command(fly=True), 5))
    assert (0, hit) in [contact for truth in hold(backend, Command(True, False, 0.4), 4) for contact in truth.contacts]


def test_an_empty_battery_is_a_crash_and_a_landing_is_not():
    for battery_wh, expected in ((11, []), *((wh, [(0, "the ground")]) for wh in np.linspace(0.07, 0.13, 25))):
        backend = SimBackend(world(fleet={"pads": [[8, -4]], "battery_wh": battery_wh}))
        truths = hold(backend, Command(True, False, up=0.5), 10) + hold(backend, Command(), 10)
        assert [contact for truth in truths for contact in truth.contacts] == expected
        assert not truths[-1].drones[0, 6]


def test_two_worlds_interleave_and_closing_one_leaves_the_other():
    command = Command(True, False, 0.2, 0.1, 0.3, 0.2)
    alone = hold(SimBackend(world()), command, 8)[-1].drones
    first = SimBackend(world(twin={"wind": [3, 0]}))
    second = SimBackend(world())
    for _ in range(40):
        first.step([command])
        second.step([command])
    first.close()
    first.close()
    assert (hold(second, command, 4)[-1].drones == alone).all()


def test_wind_and_noise_are_seeded_and_can_be_switched_off():
    def drift_and_pitch(**keys):
        backend = SimBackend(world(**keys))
        place = hold(backend, Command(True, False), 10)[-1].drones[0, :2]
        return round(float(np.hypot(*(place - (8, -4)))), 4), round(backend.observe().drones[0].navdata.pitch, 5)

    assert drift_and_pitch(twin={"noise": 0}) == pytest.approx((0, 0), abs=0.01)
    gusty = {"wind": [1, 0], "gusts": 1}
    assert drift_and_pitch(twin=gusty) == drift_and_pitch(twin=gusty) != drift_and_pitch(twin=gusty, seed=1)
    assert drift_and_pitch(twin=gusty)[0] > 0.5


def test_step_responses_are_within_the_published_ranges():
    outside = {
        name: value for name, value in measure().items() if not PUBLISHED[name][0] <= value <= PUBLISHED[name][1]
    }
    assert outside == {}

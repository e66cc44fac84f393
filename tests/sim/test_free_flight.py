"""Stepping without PyBullet, while nothing can touch, changes no flight and misses no collision."""

import math

import numpy as np
import pytest
from helpers import person, world

from argus_core.model.signals import Command
from argus_sim.twin import Twin
from argus_sim.vehicle.autopilot import SUBSTEPS

WALL = {"points": [[3, -5], [3, 5]]}
IN_THE_WAY = {
    "nothing": {},
    "a wall": {"obstacles": [WALL]},
    "a target": {"targets": [person("tall", 3, 0, 180) | {"height": 3, "width": 2}]},
    "another drone": {"fleet": {"pads": [[0, 0], [5, 0]], "headings_deg": [0, 180]}},
}


def flown(loaded, sticks, is_always_in_pybullet):
    twin, poses, contacts, in_pybullet = Twin(loaded), [], [], []
    step = twin.physics.step
    twin.physics.step = lambda *arguments: in_pybullet.append(twin.time) or step(*arguments)
    if is_always_in_pybullet:
        twin.physics._fly_freely = lambda *_: False
    for command in [Command()] * 5 + [Command(fly=True)] * 70 + sticks:
        twin.advance([command] * len(loaded.drones), SUBSTEPS)
        poses.append(twin.poses[:, :3])
        contacts += [(twin.time, *contact) for contact in twin.truth().contacts]
    twin.close()
    return np.array(poses), contacts, len(in_pybullet) / len(poses)


@pytest.mark.parametrize("name", IN_THE_WAY)
@pytest.mark.parametrize("forward", [0.3, 1.0])
def test_a_drone_flies_and_collides_as_in_pybullet_alone(name, forward):
    loaded = world(**{"targets": [], "fleet": {"pads": [[0, 0]], "headings_deg": [0]}} | IN_THE_WAY[name])
    sticks = [Command(True, False, forward, 0.0, 0.02 * math.sin(step / 3)) for step in range(80)]
    (poses, contacts, share), (exact, exact_contacts, _) = (flown(loaded, sticks, each) for each in (False, True))
    assert contacts[:1] == exact_contacts[:1]
    assert bool(contacts) == (name != "nothing")
    untouched = round(contacts[0][0] * 10) - 1 if contacts else len(poses)
    assert poses[:untouched] == pytest.approx(exact[:untouched], abs=0.005)
    assert 0 < share < 0.8

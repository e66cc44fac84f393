"""A policy is trained on what it flies."""

import numpy as np
import pytest
from helpers import world

from argus_core.client.flight_step import Wish
from argus_core.client.footprints import Footprints
from argus_core.client.navigator import climb_stick
from argus_core.client.odometry import VX, VY, X, Y, Z, new_odometry
from argus_core.client.pilot import Pilot, Surroundings
from argus_core.client.policy.action import ACTION, HELM, steer
from argus_core.flight.briefing import Briefing
from argus_core.model.columns import ESTIMATE, PEER
from argus_core.model.signals import TICK, Phase
from argus_sim.envs.episodes import FILM_STEP, TERMINATED, TRUNCATED
from argus_sim.envs.fleet import FleetTrackingEnv
from argus_sim.vehicle.columns import STICK

CROWD = {"crowd": {"region": [[0, 0], [9, 0], [9, 9], [0, 9]], "people": 12}}
FLEET = {"pads": [[14, -4], [14, 0], [14, 4]], "altitude_range": [1.2, 4], "gimbal": True}


def pilot_at(briefing, place, velocity=(0, 0), footprints=()):
    odometry = new_odometry(*place[:2], briefing.fleet.airframe)
    odometry[[Z, VX, VY]] = place[2], *velocity
    nobody = np.zeros((0, len(ESTIMATE)))
    around = Surroundings(nobody, 0.0, np.zeros((1, len(PEER))), np.zeros((0, 2)), np.reshape(footprints, (-1, 2)))
    pilot = Pilot(briefing, briefing.drones[0], odometry, around)
    pilot.begin_step(0.0, Phase.FLYING)
    return pilot


def test_a_low_drone_climbs_over_footprints_that_are_under_it_or_ahead():
    briefing, random = Briefing.of(world(fleet=FLEET)), np.random.default_rng(0)
    climbs = []
    for _ in range(200):
        footprints = np.array(sorted(random.uniform(20, 32, (8, 2)).tolist()))
        place, velocity = random.uniform(20, 32, 2), random.uniform(-2, 2, 2)
        gaps = np.linalg.norm(footprints[:, None] - [place, place + 1.2 * velocity], axis=2)
        command = pilot_at(briefing, (*place, 1.2), velocity, footprints).move(Wish(0.0, 0.0, 0.0, 1.2))
        climbs.append(command.up > 0)
        assert climbs[-1] == (gaps.min() < 1.5)
    assert 0.2 < np.mean(climbs) < 0.8


def footprints_by(briefing, film, step):
    footprints = Footprints(briefing)
    for noted in range(0, step + 1, 10):
        poses = film.poses[film.starts[noted] : film.starts[noted + 1]]
        footprints.note(np.column_stack([poses[:, :6], np.zeros(len(poses)), ~poses[:, 4:6].any(axis=1)]))
    return footprints.cells()


@pytest.mark.parametrize(("latency", "steps_late"), [(0.0, 0), (0.25, 3)])
def test_a_pilot_and_the_environment_give_the_same_sticks_for_the_same_inputs(latency, steps_late):
    loaded = world(targets=CROWD, fleet=FLEET, link={"latency": latency})
    env, briefing, random = FleetTrackingEnv(loaded, version=1), Briefing.of(loaded), np.random.default_rng(0)
    episodes, framing, age = env.arena.episodes, env.arena.framing, steps_late * TICK
    compared = overruled_heights = 0
    for seed in range(10):
        env.reset(seed=seed)
        around = Surroundings(None, 0.0, np.zeros((3, len(PEER))), np.zeros((0, 2)), None, pace=framing.pace)
        pilots = [Pilot(briefing, drone, episodes.odometry[drone.number], around) for drone in briefing.drones]
        said, actions = [episodes.odometry.copy()] * steps_late, random.uniform(-1, 1, (3, len(ACTION)))
        actions[:, ACTION.climb] = -1  # down to where footpaths and walkers matter
        for step in range(40):
            said.append(episodes.odometry.copy())
            now, film_step = step * TICK, episodes.counters[0, FILM_STEP]
            heard_step = max(film_step - steps_late, 0)
            around.people = framing.heard[framing.heard_starts[heard_step] : framing.heard_starts[heard_step + 1]]
            around.people_at, around.footprints = now - age, footprints_by(briefing, env.arena.task.film, film_step)
            around.roster[:, [PEER.x, PEER.y, PEER.vx, PEER.vy]] = said[step][:, [X, Y, VX, VY]]
            around.roster[:, [PEER.phase, PEER.listening, PEER.known_at]] = Phase.FLYING, 1, now - age
            commands = []
            for pilot, odometry, helm, action in zip(pilots, said[-1], episodes.helms.copy(), actions, strict=True):
                vx, vy, yaw_rate, tilt = steer(odometry, framing.itself, action, helm)
                pilot.begin_step(now, Phase.FLYING)
                commands.append(pilot.move(Wish(vx, vy, yaw_rate, helm[HELM.height], tilt)))
                overruled_heights += (
                    commands[-1].up > climb_stick(odometry, env.arena.task.limits, helm[HELM.height]) + 0.1
                )
            env.step(dict(zip(env.agents, actions, strict=True)))
            sticks = slice(STICK.forward, STICK.turn + 1)
            assert episodes.commands[:, sticks] == pytest.approx(np.array(commands)[:, sticks], abs=1e-9)
            compared += 1
            if episodes.outcomes[0, [TERMINATED, TRUNCATED]].any():
                break
    assert compared > 100
    assert overruled_heights > 10


def test_a_gimbal_in_training_cancels_the_tilt_that_navdata_reports():
    def pitch_of_a_hovering_gimbal(noise):
        env = FleetTrackingEnv(world(fleet={"pads": [[14, 0]], "gimbal": True}, twin={"noise": noise}), version=1)
        env.reset(seed=0)
        for _ in range(10):
            reported, before = env.arena.drones.nose_down[0], env.arena.drones.gimbals[0, 1]
            true = env.arena.poses[0, 4]
            env.step({"d0": np.zeros(len(ACTION))})
            yield reported, true, before, env.arena.drones.gimbals[0, 1]

    reported, true, before, after = np.transpose(list(pitch_of_a_hovering_gimbal(3))[3:])
    shares = (after - before) / (reported - before)
    assert np.ptp(shares) < 1e-6 < np.ptp((after - before) / (true - before))

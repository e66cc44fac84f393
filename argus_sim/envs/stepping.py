"""What a step of every environment shares: the physics, and the reward's energy and safety terms."""

import numpy as np
from numpy.typing import ArrayLike

from argus_core.client.memory import FRESH, IN_USE, SLOTS
from argus_core.client.navigator import Sticks
from argus_core.client.policy.energy import WORTH_PER_WATT
from argus_core.client.traffic import Distances, add_person
from argus_core.flight.energy import power
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import distance_to_nearest, length
from argus_core.model.arrays import Floats, Ints
from argus_core.model.errors import InputError
from argus_core.perception.filtering import SEEN_AT, WIDTH, expected
from argus_sim.envs import episodes as fields
from argus_sim.envs.episodes import Episodes
from argus_sim.envs.task import Task
from argus_sim.vehicle.autopilot import MASS, wrench
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.rigid_body import advance

VIOLATION_COST, COLLISION_COST = 0.5, 5.0
REWARD_TERMS = ("coverage", "energy", "safety")
NO_START = "world: found no free place from which a drone covers a target"


def checked_actions(actions: ArrayLike, shape: tuple[int, ...]) -> Floats:
    given = np.asarray(actions, float)
    if given.shape != shape or not np.isfinite(given).all():
        raise InputError(f"actions: should be finite numbers of shape {shape}")
    return given.clip(-1, 1)


@leaf
def add_remembered(memory: Floats, time: float, distances: Distances, discs: Floats, count: int) -> int:
    """Add the people whom a drone has lately seen to its safety layer's discs."""
    for slot in range(SLOTS):
        track = memory[slot]
        if track[IN_USE] and time - track[SEEN_AT] < FRESH:
            x, y, _, vx, vy = expected(track, time)
            count = add_person(discs, count, x, y, vx, vy, track[WIDTH], distances)
    return count


@leaf
def hold_sticks(command: Floats, sticks: Sticks) -> None:
    """Write a command to fly on."""
    command[0], command[1] = 1.0, 0.0
    command[2], command[3], command[4], command[5] = sticks


@leaf
def count_step(task: Task, counters: Ints) -> None:
    counters[fields.STEPS] += 1
    counters[fields.FILM_STEP] = min(counters[fields.FILM_STEP] + 1, len(task.film.starts) - 2)


@leaf
def fly_substep(task: Task, episodes: Episodes, number: int) -> None:
    """The twin's autopilot and rigid body, without PyBullet: an episode ends at its first contact."""
    body, board = episodes.bodies[number], episodes.boards[number]
    force, torque = wrench(body, board, episodes.commands[number], task.build, task.limits)
    advance(body, board[MASS], task.build.inertia, force, torque)


@leaf
def settle_step(task: Task, episodes: Episodes, number: int, has_hit: bool, too_near: bool) -> None:
    """Write the energy and safety terms, and whether the episode is over. `has_hit` and `too_near` are of people."""
    body, outcome, counters = episodes.bodies[number], episodes.outcomes[number], episodes.counters[number]
    walls = task.layer.limits[: len(task.layer.limits) - len(task.layer.fence)]
    wall_gap = distance_to_nearest(walls, body[BODY.x], body[BODY.y])
    has_hit = has_hit or wall_gap < task.build.radius or body[BODY.z] < task.build.half_height + 0.02
    outcome[fields.ENERGY] = -WORTH_PER_WATT * (
        power(task.watts, length(body[BODY.vx], body[BODY.vy]), body[BODY.spin_z], body[BODY.vz]) - task.watts[0]
    )
    outcome[fields.SAFETY] = -COLLISION_COST * has_hit - VIOLATION_COST * (
        too_near or wall_gap < task.build.radius + 0.15
    )
    is_last_frame = counters[fields.FILM_STEP] == len(task.film.starts) - 2
    outcome[fields.TERMINATED] = has_hit or (
        counters[fields.FILM_STEP] >= counters[fields.LAST_FILM_STEP] and not is_last_frame
    )
    outcome[fields.TRUNCATED] = not outcome[fields.TERMINATED] and (
        counters[fields.STEPS] >= task.episode_steps or is_last_frame
    )

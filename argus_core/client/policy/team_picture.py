"""What a v1 fleet policy sees: the local picture, with everyone that it has heard of, its teammates, and the past."""

import math
from typing import NamedTuple

from argus_core.client import odometry as state
from argus_core.client.policy import picture
from argus_core.client.policy.observation import BOUND
from argus_core.client.policy.picture import (
    KNOWN,
    SEEN,
    V0_OWN_SIZE,
    Turn,
    into_axes,
    observe_drone,
    observe_targets,
    write_known,
)
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE, numbered
from argus_core.model.vocabulary import Rule


class _Mate(NamedTuple):
    """A teammate, as it last said."""

    x: int
    y: int
    z: int
    vx: int
    vy: int
    look_cos: int  # of its camera's yaw
    look_sin: int


class _SeenMate(NamedTuple):
    present: int
    forward: int
    left: int
    above: int
    forward_speed: int
    left_speed: int
    look_cos: int
    look_sin: int
    closeness: int


class _Habit(NamedTuple):
    """Fading sums over everyone who has been heard of: where people are, and how they face."""

    seconds: int
    weight: int  # target-seconds
    x: int  # the mean place
    y: int
    spread: int  # the square of their distance from it,
    long_cos: int  # and of their offset as a complex number, which points along the crowd at twice its angle
    long_sin: int
    facing_cos: int
    facing_sin: int
    axis_cos: int  # of twice the facing, to which coming and going are the same
    axis_sin: int


class _Crowd(NamedTuple):
    """The habit in the observation. Its mean place and spread stand where a lone drone's anchor and leash do."""

    long_cos: int
    long_sin: int
    facing_cos: int
    facing_sin: int
    axis_cos: int
    axis_sin: int
    people: int
    drones: int


MATE, SEEN_MATE, HABIT, CROWD = numbered(_Mate), numbered(_SeenMate), numbered(_Habit), numbered(_Crowd)
LOCAL_OWN_SIZE, TARGETS, MATES = picture.OWN_SIZE, 24, 5
OWN_SIZE = LOCAL_OWN_SIZE + len(CROWD)
MATES_START = OWN_SIZE + TARGETS * len(SEEN)
OBSERVATION_SIZE = MATES_START + MATES * len(SEEN_MATE)
HABIT_SECONDS = 40.0  # over which the past fades by e
LOOK_AHEAD = 0.7  # [s] a target is a teammate's if that will cover it by then


@leaf
def note_habit(habit: Floats, people: Floats, seconds: float) -> None:
    """Take in rows of estimates that stand for that long."""
    kept = math.exp(-seconds / HABIT_SECONDS)
    habit[HABIT.seconds], habit[HABIT.weight] = kept * habit[HABIT.seconds] + seconds, kept * habit[HABIT.weight]
    for field in range(HABIT.spread, len(HABIT)):
        habit[field] *= kept
    for row in range(len(people)):  # Welford's update, which keeps its precision on a map grid
        habit[HABIT.weight] += seconds
        share = seconds / habit[HABIT.weight]
        dx, dy = people[row, ESTIMATE.x] - habit[HABIT.x], people[row, ESTIMATE.y] - habit[HABIT.y]
        cos, sin = math.cos(people[row, ESTIMATE.facing]), math.sin(people[row, ESTIMATE.facing])
        habit[HABIT.x] += share * dx
        habit[HABIT.y] += share * dy
        for field, value in enumerate((dx * dx + dy * dy, dx * dx - dy * dy, 2 * dx * dy)):
            habit[HABIT.spread + field] += seconds * (1 - share) * value
        for field, value in enumerate((cos, sin, cos * cos - sin * sin, 2 * cos * sin)):
            habit[HABIT.facing_cos + field] += seconds * value


@leaf
def _observe_crowd(habit: Floats, heading: Turn, drones: int, out: Floats) -> None:
    twice = heading[0] ** 2 - heading[1] ** 2, 2 * heading[0] * heading[1]
    weight, spread = habit[HABIT.weight] + 1e-6, habit[HABIT.spread] + 1e-6
    out[CROWD.long_cos], out[CROWD.long_sin] = into_axes(
        twice, habit[HABIT.long_cos] / spread, habit[HABIT.long_sin] / spread
    )
    out[CROWD.facing_cos], out[CROWD.facing_sin] = into_axes(
        heading, habit[HABIT.facing_cos] / weight, habit[HABIT.facing_sin] / weight
    )
    out[CROWD.axis_cos], out[CROWD.axis_sin] = into_axes(
        twice, habit[HABIT.axis_cos] / weight, habit[HABIT.axis_sin] / weight
    )
    out[CROWD.people], out[CROWD.drones] = math.log1p(weight / (habit[HABIT.seconds] + 1e-6)), math.log(drones)


@leaf
def _claim(
    mate: Floats, x: float, y: float, facing: Turn, itself: SelfKnowledge, cosines: Turn, tan_half_tall: float
) -> float:
    """Roughly the chance that a teammate will cover someone there. `cosines`: of half the frame, and the view angle."""
    dx, dy = x - mate[MATE.x] - LOOK_AHEAD * mate[MATE.vx], y - mate[MATE.y] - LOOK_AHEAD * mate[MATE.vy]
    distance, ahead = length(dx, dy), dx * mate[MATE.look_cos] + dy * mate[MATE.look_sin]
    tall = (
        (itself.top - itself.bottom) / 2
        if itself.has_gimbal
        else max(mate[MATE.z] - itself.bottom, itself.top - mate[MATE.z])
    )
    spare = min(
        itself.optics.max_range - distance,
        distance - itself.optics.min_range,
        ahead - tall / tan_half_tall if itself.rule == Rule.FRAME else math.inf,
        2 * (ahead - cosines[0] * distance),
        -(dx * facing[0] + dy * facing[1]) - cosines[1] * distance,
    )
    return clamp(0.5 + 8 * spare / itself.optics.max_range, 0.0, 1.0)


@leaf
def _observe_mates(odometry: Floats, heading: Turn, mates: Floats, itself: SelfKnowledge, out: Floats) -> None:
    last = -1.0, -1
    for place in range(min(MATES, len(mates))):
        nearest = math.inf, 0
        for row in range(len(mates)):
            order = length(mates[row, MATE.x] - odometry[state.X], mates[row, MATE.y] - odometry[state.Y]), row
            nearest = order if last < order < nearest else nearest
        last, mate, seen = nearest, mates[nearest[1]], out[place * len(SEEN_MATE) :]
        seen[SEEN_MATE.present], seen[SEEN_MATE.above] = 1.0, mate[MATE.z] - odometry[state.Z]
        for field, x, y in (
            (SEEN_MATE.forward, mate[MATE.x] - odometry[state.X], mate[MATE.y] - odometry[state.Y]),
            (SEEN_MATE.forward_speed, mate[MATE.vx], mate[MATE.vy]),
            (SEEN_MATE.look_cos, mate[MATE.look_cos], mate[MATE.look_sin]),
        ):
            forward, left = into_axes(heading, x, y)
            seen[field], seen[field + 1] = clamp(forward, -BOUND, BOUND), clamp(left, -BOUND, BOUND)
        seen[SEEN_MATE.closeness] = 1 / (1 + 4 * nearest[0] / itself.optics.max_range)


@leaf
def observe_in_team(
    odometry: Floats,
    people: Floats,
    age: float,
    mates: Floats,
    habit: Floats,
    walls: tuple[Floats, Floats],
    itself: SelfKnowledge,
    action: Floats,
    helm: Floats,
    known: Floats,
    out: Floats,
) -> None:
    """`people` are rows of estimates, `age` seconds old. `known` is working space, with a row for each."""
    heading, reach = (math.cos(odometry[state.YAW]), math.sin(odometry[state.YAW])), itself.optics.max_range
    haunt = odometry[state.X], odometry[state.Y], 0.0
    if habit[HABIT.weight] > 0:
        haunt = habit[HABIT.x], habit[HABIT.y], math.sqrt(habit[HABIT.spread] / habit[HABIT.weight])
    observe_drone(odometry, heading, walls[0], haunt, itself, action, helm, out)
    _observe_crowd(habit, heading, len(mates) + 1, out[LOCAL_OWN_SIZE:])
    _observe_mates(odometry, heading, mates, itself, out[MATES_START:])
    cosines, tan_half_tall = (
        (math.cos(itself.optics.aov / 2), math.cos(itself.optics.view_angle)),
        math.tan(itself.half_tall),
    )
    for number in range(len(people)):
        person, row = people[number], known[number]
        vx, vy = person[ESTIMATE.vx], person[ESTIMATE.vy]
        x, y = person[ESTIMATE.x] + age * vx, person[ESTIMATE.y] + age * vy
        write_known(odometry, heading, (x, y, person[ESTIMATE.facing], vx, vy), row)
        facing = into_axes((heading[0], -heading[1]), row[KNOWN.facing_cos], row[KNOWN.facing_sin])
        worth = 1.0
        for mate in range(len(mates)):
            worth *= 1 - _claim(
                mates[mate], x + LOOK_AHEAD * vx, y + LOOK_AHEAD * vy, facing, itself, cosines, tan_half_tall
            )
        away = (row[KNOWN.forward] * row[KNOWN.facing_cos] + row[KNOWN.left] * row[KNOWN.facing_sin]) / row[KNOWN.range]
        row[KNOWN.width], row[KNOWN.age], row[KNOWN.unseen_for] = person[ESTIMATE.width], person[ESTIMATE.age], age
        row[KNOWN.worth], row[KNOWN.rank] = worth, row[KNOWN.range] * (2 + away - 0.5 * worth) / reach
    observe_targets(
        odometry, heading, walls[1], known[: len(people)], itself, out[V0_OWN_SIZE:], out[OWN_SIZE:MATES_START]
    )

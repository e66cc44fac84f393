"""The stand-off in three dimensions: people are passed at the side, and a drone is always in time to pass above.

It foresees its own dodging, against walls and the others, for as long as a climb over their heads would take.
Wherever that leaves someone too near, or near enough to surprise it, it must be that much of the climb further on.
"""

import math
from typing import NamedTuple

from argus_core.client.odometry import FIXED_AT, TIME, VX, VY, VZ, X, Y, Z
from argus_core.client.safety import PERSON, Foresight, Hazards, braking_in_wind, foreseen, is_cornered
from argus_core.flight.limits import Limits, escape_height
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, shorten
from argus_core.model.arrays import Floats
from argus_core.model.columns import DISC

NOTICING = 0.3  # [s] until the estimates show that someone has turned or set off
USUAL_DELAY, LONGEST_DELAY = 0.2, 0.8  # [s] of the tracker's word: what that includes, and the most allowed for
SURE_FOR, VEERING = 1.0, 0.25  # [s] after which someone may be off their course, by this share of the way
TIMING = 0.15  # [s] by which a meeting may come sooner than is foreseen, where people walk
KEPT_BUFFER = 0.5  # of the room beyond the stand-off that someone is given at the side
HEIGHT_SLACK = 0.12  # [m] for the errors of its altitude
LONGEST_CLIMB = 6.0  # [s] that is foreseen
WARY_ABOVE, WARY_SECONDS = 1.5, 2.0  # [m] over the height that passes everyone, and [s] from anyone
ESCAPE_SECONDS = 0.6  # for which it stays over people's heads after the last reason to


class People(NamedTuple):
    stand_off: float
    tallest: float
    pace: float  # [m/s] that any of them may take up, in any direction; 0 where nobody has been seen to walk


@leaf
def _climb_lag(limits: Limits, climb: float) -> float:
    """[s] for which it might as well keep its present `climb`, and then have the full one at once."""
    ramp = (limits.climb_rate - climb) / (2 * limits.climb_braking) if limits.climb_braking else 0.0
    return 0.5 / limits.height_gain + 0.7 * ramp


@leaf
def _noticing(odometry: Floats) -> float:
    """[s] Word of people comes with the fixes, and is as late. Without any, it goes by what it sees itself."""
    delay = odometry[TIME] - odometry[FIXED_AT]
    return NOTICING + (clamp(delay, USUAL_DELAY, LONGEST_DELAY) - USUAL_DELAY if delay < 2 * LONGEST_DELAY else 0.0)


@leaf
def _is_anyone_near(odometry: Floats, discs: Floats, seconds: float, pace: float, unanswered: float) -> bool:
    """Of the drone where it is, or on its present course."""
    is_near = False
    for disc in discs:
        dx, dy = disc[DISC.x] - odometry[X], disc[DISC.y] - odometry[Y]
        surprise = unanswered * max(pace, length(disc[DISC.vx], disc[DISC.vy]))
        for moving in (0.0, 1.0):
            vx, vy = disc[DISC.vx] - moving * odometry[VX], disc[DISC.vy] - moving * odometry[VY]
            when = clamp(-(dx * vx + dy * vy) / (vx * vx + vy * vy + 1e-9), 0.0, seconds)
            is_near |= (
                disc[DISC.kind] == PERSON and length(dx + when * vx, dy + when * vy) < disc[DISC.radius] + surprise
            )
    return is_near


@leaf
def _least_gap(discs: Floats, motion: Foresight, people: People, reaction: float, noticing: float) -> float:
    """[m] from anyone by then, if they make for the drone and it is slow to see that."""
    seconds, x, y, vx, vy = motion
    least, unanswered = math.inf, min(seconds, reaction) + noticing
    for disc in discs:
        if disc[DISC.kind] == PERSON:
            dx = x - disc[DISC.x] - seconds * disc[DISC.vx]
            dy = y - disc[DISC.y] - seconds * disc[DISC.vy]
            gap = length(dx, dy) + 1e-9
            closing = (dx * disc[DISC.vx] + dy * disc[DISC.vy]) / gap
            pace = max(people.pace, length(disc[DISC.vx], disc[DISC.vy]))
            surprise = unanswered * clamp(pace - closing, 0.0, pace)
            mistiming = TIMING * length(disc[DISC.vx] - vx, disc[DISC.vy] - vy) * (people.pace > 0)
            veering = VEERING * max(seconds - SURE_FOR, 0.0) * length(disc[DISC.vx], disc[DISC.vy])
            buffer = KEPT_BUFFER * (disc[DISC.radius] - people.stand_off)
            least = min(least, gap - surprise - mistiming - veering - buffer)
    return least


@leaf
def is_over_walkers(odometry: Floats, discs: Floats, people: People) -> bool:
    """Whether it is where a brisk descent could not be taken back, if someone turned."""
    is_low = odometry[Z] < escape_height(people.tallest, people.stand_off) + WARY_ABOVE
    return is_low and people.pace > 0 and _is_anyone_near(odometry, discs, WARY_SECONDS, people.pace, WARY_SECONDS)


@leaf
def height_needed(
    odometry: Floats, wish: tuple[float, float, float], people: People, limits: Limits, hazards: Hazards, work: Floats
) -> float:
    """The least height, now, from which a full climb keeps the stand-off. 0 where nobody comes near.

    `wish` is a velocity. A descent that it has asked for is taken to have half begun.
    """
    climb = clamp(odometry[VZ], -limits.climb_rate, limits.climb_rate)
    climb = (climb + wish[2]) / 2 if wish[2] < min(climb, 0.0) else climb
    noticing = _noticing(odometry)
    lag = _climb_lag(limits, climb)
    to_climb = escape_height(people.tallest, people.stand_off) - odometry[Z] - climb * lag
    horizon = min(lag + max(to_climb, 0.0) / limits.climb_rate, LONGEST_CLIMB)
    reaction = max(limits.reaction, horizon * is_cornered(odometry[X], odometry[Y], hazards))
    if not _is_anyone_near(odometry, hazards.discs, horizon, people.pace, reaction + noticing):
        return 0.0
    needed, level = 0.0, shorten(wish[0], wish[1], limits.speed)
    motion = 0.0, odometry[X], odometry[Y], odometry[VX], odometry[VY]
    braking = braking_in_wind(odometry, limits)
    while motion[0] <= horizon:
        seconds = motion[0]
        gap = max(_least_gap(hazards.discs, motion, people, reaction, noticing), 0.0)
        if gap < people.stand_off:
            height = people.tallest + math.sqrt(people.stand_off**2 - gap**2) + HEIGHT_SLACK
            needed = max(needed, height - climb * min(seconds, lag) - limits.climb_rate * max(seconds - lag, 0.0))
        motion = foreseen(motion, level, limits, braking, hazards, work)
    return needed

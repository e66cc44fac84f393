"""The columns of the arrays that pass between rooms. `drones[:, DRONE.yaw]` works in kernels too.

Units are metres, seconds and radians, in the world's frame unless a name says otherwise.
"""

from typing import Any, NamedTuple, TypeVar

Columns = TypeVar("Columns", bound=tuple[int, ...])


def numbered(names: type[Columns]) -> Columns:
    """A NamedTuple's fields, numbered from 0. Its length is that of a row."""
    fields: Any = names
    return fields._make(range(len(fields._fields)))  # type: ignore[no-any-return]


class _Segment(NamedTuple):
    """From a to b. A capsule and a screen begin with these columns too."""

    ax: int
    ay: int
    bx: int
    by: int


class _Drone(NamedTuple):
    """A drone's true state."""

    x: int
    y: int
    z: int
    roll: int  # positive moves it right
    pitch: int  # positive is nose down
    yaw: int
    flying: int  # 0 or 1
    camera_pitch: int  # upward, from the body's


class _Attitude(NamedTuple):
    """Where a camera really points."""

    roll: int
    pitch: int  # upward
    yaw: int


class _Target(NamedTuple):
    """A target's pose, which an estimate extends."""

    x: int
    y: int
    facing: int
    width: int


class _Estimate(NamedTuple):
    x: int
    y: int
    facing: int
    width: int
    vx: int
    vy: int
    age: int  # since it was first seen
    still: int  # 0 or 1


class _Trait(NamedTuple):
    """What must be seen of a target."""

    min_range: int
    max_range: int
    view_angle: int
    feature_width: int
    height: int
    feature_height: int
    rule: int  # the `Rule` that it is judged by


class _Sighting(NamedTuple):
    range: int  # level
    bearing: int  # from the drone's heading, as is the facing
    facing: int
    width: int


class _Disc(NamedTuple):
    """Someone or something that a drone keeps clear of."""

    x: int
    y: int
    vx: int
    vy: int
    radius: int
    kind: int


class _Peer(NamedTuple):
    """A drone in the roster, as the others know it."""

    x: int
    y: int
    z: int
    vx: int
    vy: int
    phase: int
    known_at: int
    doubt: int  # how far the position may be off
    listening: int  # 1 if it hears the others, and so gives way
    heard_at: int
    anchor_x: int  # where it would stop if it heard no more
    anchor_y: int


SEGMENT = numbered(_Segment)
CAPSULE_RADIUS = len(SEGMENT)  # a capsule is all that is within this distance of a segment
SCREEN_TOP = len(SEGMENT)  # a screen is a segment that stands on the ground, up to this height
DRONE = numbered(_Drone)
ATTITUDE = numbered(_Attitude)
TARGET = numbered(_Target)
ESTIMATE = numbered(_Estimate)
TRAIT = numbered(_Trait)
DISC = numbered(_Disc)
SIGHTING = numbered(_Sighting)
PEER = numbered(_Peer)
PLANAR = [DRONE.x, DRONE.y, DRONE.yaw]

"""The worlds that `argus train` uses unless it is given others. All their crowds are generated."""

from typing import Any, NamedTuple

from argus_core.formats.loading import load_world
from argus_core.formats.overrides import Overrides, parse_overrides
from argus_core.model.world import World
from argus_sim.learning import wanderers


class Lesson(NamedTuple):
    world: World
    randomise: bool
    moving_posts: bool = False


def _open_ground(people: int, speed: float, pause_share: float, side: float = 16) -> dict[str, Any]:
    region = [[0, 0], [side, 0], [side, 0.8 * side], [0, 0.8 * side]]
    crowd = {"region": region, "people": people, "speed": speed, "pause_share": pause_share}
    return {"obstacles": [], "area": None, "targets.crowd": crowd}


_BOXES = {"region": [[1, 1], [5, 1], [5, 4], [1, 4]], "people": 2, "speed": 0.12, "max_group": 1}
# A policy learns what its camera's and its drone's limits mean only if they vary.
_FAR_AND_FAST = {
    "camera": {"aov_deg": 100, "min_range": 1, "max_range": 20, "max_view_angle_deg": 80},
    "fleet.max_speed": 5,
    "fleet.max_yaw_rate_deg": 150,
    "safety.leash": 7,
}
_NEAR_AND_SLOW = {
    "camera": {"aov_deg": 50, "min_range": 2, "max_range": 7, "max_view_angle_deg": 45},
    "fleet.max_speed": 1.5,
    "fleet.max_yaw_rate_deg": 60,
    "safety.leash": 4,
}
_Recipes = tuple[tuple[str, dict[str, Any], bool], ...]  # a bundled world, changes to it, and whether to randomise
_LAB = "lab", {"targets": {"width": 0.3, "height": 1.3, "crowd": _BOXES}}, True
_FLAT: _Recipes = (
    ("plaza", {}, True),
    ("plaza", _open_ground(6, 1.2, 0.1), False),
    ("plaza", _open_ground(12, 1.0, 0.2), False),
    ("plaza", _open_ground(10, 1.1, 0.3, side=22), True),
    ("plaza", _open_ground(32, 0.8, 0.5), False),
    ("plaza", _open_ground(12, 1.2, 0.3, side=30) | _FAR_AND_FAST, True),
    ("plaza", _open_ground(5, 0.5, 0.6, side=12) | _NEAR_AND_SLOW, True),
    _LAB,
)


def _pavement(people: int, speed: float, length: float, model: str) -> dict[str, Any]:
    """People pass both ways between its ends."""
    gates = [[x, y] for x in (0, length) for y in (1, 3.5, 6)]
    crowd = {"region": [[0, 0], [length, 0], [length, 7], [0, 7]], "gates": gates, "people": people, "speed": speed}
    if model == "jupedsim":
        crowd["routes"] = [[first, last] for first in range(6) for last in range(6) if first // 3 != last // 3]
    return {"obstacles": [], "area": None, "targets.crowd": crowd | {"pause_share": 0.1, "model": model}}


def _corridor(people: int, speed: float, length: float) -> dict[str, Any]:
    """A pavement between walls, with room at each end."""
    west, east, south, north = -10, length + 10, -1, 8
    return _pavement(people, speed, length, "jupedsim") | {
        "area": [[west, south], [east, south], [east, north], [west, north]],
        "obstacles": [{"points": [[west, y], [east, y]]} for y in (south, north)],
        "fleet.size": 4,
        "fleet.pads": [[x, y] for x in (west + 3, east - 3) for y in (2, 5)],
    }


def _listed(targets: list[dict[str, Any]]) -> dict[str, Any]:
    return {"obstacles": [], "area": None, "targets": targets, "duration": wanderers.SECONDS}


def _walk(people: int, seed: int) -> dict[str, Any]:
    return _listed(wanderers.wanderers(people, seed))


def _onlooker(seed: int) -> dict[str, Any]:
    return _listed(wanderers.onlooker(seed))


def _team(size: int) -> dict[str, Any]:
    return {"fleet.size": size, "fleet.pads": [[-4, 2.5 * number] for number in range(size)]}


_JUPEDSIM = {"targets.crowd.model": "jupedsim"}
_X500 = {"fleet.airframe": "x500"}
_CLIMBS = {"fleet.altitude_range": [1.2, 4.5]}
_LONG_LEASH = {"safety.leash": 25}
_HEADS = {"targets.feature_height": 0.6}
_FRAMED_BOXES = "lab", {"targets": _LAB[1]["targets"] | {"feature_height": 0.3}}, True
_LOCAL: _Recipes = (
    ("plaza", {}, True),
    ("plaza", _open_ground(6, 1.3, 0.1), False),
    ("plaza", _open_ground(9, 1.5, 0.1, side=20), True),
    ("plaza", _open_ground(30, 0.8, 0.5), False),
    ("plaza", _open_ground(20, 0.9, 0.4) | _JUPEDSIM, True),
    ("plaza", _pavement(7, 1.2, 16, "jupedsim"), True),
    ("plaza", _pavement(9, 1.4, 22, "jupedsim"), False),
    ("plaza", _open_ground(14, 1.0, 0.3) | {"fleet.gimbal": True, "fleet.altitude": 2.6}, True),
    ("plaza", _open_ground(12, 1.1, 0.3) | _CLIMBS, True),
    ("plaza", _open_ground(5, 0.5, 0.6, side=12) | _NEAR_AND_SLOW | _HEADS | {"fleet.altitude": 1.8}, True),
    ("plaza", _open_ground(12, 1.2, 0.3, side=30) | _FAR_AND_FAST | {"planning.rule": "flat"}, True),
    ("field", {"targets.crowd.people": 12}, True),
    ("plaza", _open_ground(16, 1.1, 0.3) | _X500 | {"fleet.altitude": 3}, False),
    ("plaza", _pavement(8, 1.3, 18, "paths") | _X500 | {"fleet.altitude_range": [2, 5]}, True),
    _FRAMED_BOXES,
    ("plaza", _corridor(8, 1.2, 24), True),
    ("plaza", _walk(2, seed=6) | _LONG_LEASH, False),
    ("plaza", _onlooker(seed=10), False),
    ("plaza", _onlooker(seed=11) | {"camera.max_range": 13, "camera.aov_deg": 70}, True),
)
_POSTED: _Recipes = (
    ("plaza", {}, True),
    ("plaza", _open_ground(6, 1.3, 0.1), False),
    ("plaza", _open_ground(5, 1.3, 0.1, side=30), False),
    ("plaza", _open_ground(24, 0.9, 0.4), False),
    ("plaza", _pavement(5, 1.2, 16, "jupedsim"), False),
    ("plaza", _pavement(6, 1.4, 20, "paths"), False),
    ("plaza", _corridor(7, 1.2, 24), True),
    ("field", {}, False),
    ("plaza", _open_ground(7, 1.2, 0.3, side=22) | _X500 | {"fleet.altitude_range": [2.5, 6]}, False),
    ("plaza", _pavement(6, 1.3, 18, "paths") | _X500 | {"fleet.altitude_range": [2, 5]}, True),
    ("plaza", _walk(1, seed=7), False),
    ("plaza", _walk(3, seed=8), True),
    ("plaza", _walk(2, seed=9) | _X500, True),
    ("plaza", _onlooker(seed=12), False),
)
_FLEET: _Recipes = (
    ("plaza", {}, True),
    ("plaza", _open_ground(6, 1.2, 0.1) | _team(4), False),
    ("plaza", _open_ground(9, 1.3, 0.2, side=20) | _team(3), True),
    ("plaza", _open_ground(40, 0.8, 0.5) | _team(8), False),
    ("plaza", _open_ground(50, 0.9, 0.7, side=17) | _team(9) | {"targets.crowd.max_group": 5}, False),
    ("plaza", _open_ground(34, 0.7, 0.3, side=15) | _team(7), True),
    ("plaza", _open_ground(28, 0.9, 0.4, side=14) | _team(6) | _JUPEDSIM, False),
    ("plaza", _pavement(6, 1.2, 16, "jupedsim") | _team(4), False),
    ("plaza", _pavement(10, 1.1, 20, "jupedsim") | _team(5), True),
    ("plaza", _open_ground(16, 1.0, 0.3) | _team(4) | _CLIMBS, False),
    ("plaza", _open_ground(5, 0.5, 0.6, side=12) | _team(2) | _NEAR_AND_SLOW | _HEADS, True),
    ("field", {"targets.crowd.people": 9}, True),
    ("plaza", _pavement(6, 1.15, 15, "jupedsim") | _team(4), False),
    ("plaza", _pavement(7, 1.3, 17, "paths") | _team(4), False),
    ("plaza", _corridor(8, 1.2, 24), False),
    ("plaza", _open_ground(5, 1.2, 0.1, side=50) | _team(4), False),
    ("plaza", _walk(1, seed=1) | _team(1), False),
    ("plaza", _walk(2, seed=2) | _team(1), True),
    ("plaza", _walk(2, seed=3) | _team(2), False),
    ("plaza", _walk(1, seed=4) | _team(1) | _X500, True),
    ("plaza", _walk(2, seed=5) | _team(2) | _X500, False),
)
RECIPES = {"v0": _FLAT, "v1": _LOCAL + _POSTED, "fleet": _FLEET}


def lessons(sources: list[str], overrides: Overrides, environment: str = "v0") -> list[Lesson]:
    changes = parse_overrides(overrides)
    kinds_of_post = (False, True) if environment == "v1" else (False,)
    if sources:
        worlds = [load_world(source, changes) for source in sources]
        return [Lesson(world, True, moving_posts) for world in worlds for moving_posts in kinds_of_post]
    return [
        Lesson(
            load_world(source, keys | {"seed": 100 + number} | changes),
            randomise,
            environment == "v1" and number >= len(_LOCAL),
        )
        for number, (source, keys, randomise) in enumerate(RECIPES[environment])
    ]

"""The worlds that `argus train` uses unless it is given others. All their crowds are generated."""

from typing import Any, NamedTuple

from argus_core.formats.loading import load_world
from argus_core.formats.overrides import Overrides, parse_overrides
from argus_core.model.world import World


class Lesson(NamedTuple):
    world: World
    randomise: bool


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
_RECIPES: tuple[tuple[str, dict[str, Any], bool], ...] = (
    ("plaza", {}, True),
    ("plaza", _open_ground(6, 1.2, 0.1), False),
    ("plaza", _open_ground(12, 1.0, 0.2), False),
    ("plaza", _open_ground(10, 1.1, 0.3, side=22), True),
    ("plaza", _open_ground(32, 0.8, 0.5), False),
    ("plaza", _open_ground(12, 1.2, 0.3, side=30) | _FAR_AND_FAST, True),
    ("plaza", _open_ground(5, 0.5, 0.6, side=12) | _NEAR_AND_SLOW, True),
    ("lab", {"targets": {"width": 0.3, "height": 1.3, "crowd": _BOXES}}, True),
)


def lessons(sources: list[str], overrides: Overrides) -> list[Lesson]:
    changes = parse_overrides(overrides)
    if sources:
        return [Lesson(load_world(source, changes), randomise=True) for source in sources]
    return [
        Lesson(load_world(source, keys | {"seed": 100 + number} | changes), randomise)
        for number, (source, keys, randomise) in enumerate(_RECIPES)
    ]

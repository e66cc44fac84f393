"""The worlds that `argus train` uses unless it is given others. All their crowds are generated."""

from argus_core.formats.loading import load_world
from argus_core.formats.overrides import Overrides, parse_overrides
from argus_core.model.world import World

_SQUARE = [[0, 0], [24, 0], [24, 16], [0, 16]]
_ROOM = [[1, 1], [5, 1], [5, 4], [1, 4]]
_RECIPES: tuple[tuple[str, dict[str, object]], ...] = (
    ("plaza", {}),
    (
        "plaza",
        {
            "obstacles": [],
            "area": None,
            "targets.crowd": {"region": _SQUARE, "people": 8, "speed": 1.1, "pause_share": 0.15},
        },
    ),
    (
        "plaza",
        {
            "obstacles": [],
            "safety.leash": 6,
            "targets.crowd": {"region": _SQUARE, "people": 30, "speed": 0.8, "pause_share": 0.6},
        },
    ),
    (
        "lab",
        {
            "targets": {
                "width": 0.3,
                "height": 1.3,
                "crowd": {"region": _ROOM, "people": 2, "speed": 0.12, "max_group": 1},
            }
        },
    ),
)


def training_worlds(sources: list[str], overrides: Overrides) -> list[World]:
    recipes = [(source, dict[str, object]()) for source in sources] or _RECIPES
    return [load_world(source, keys | parse_overrides(overrides)) for source, keys in recipes]

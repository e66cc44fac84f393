"""Loads every kernel before a flight on a real clock, where there is no time to compile one."""

from contextlib import closing

from argus_core.mission.backend import open_backend
from argus_core.mission.loop import fly
from argus_core.mission.tiers import Mission
from argus_core.model.world import STRATEGIES, World

_EVENTFUL = {
    "camera": {"aov_deg": 65, "min_range": 2, "max_range": 9},
    "targets": [
        {"id": "still", "x": 0, "y": 0, "facing_deg": 0, "width": 0.5},
        {"id": "walled in", "x": 4.9, "y": -2, "facing_deg": 0, "width": 0.5},
        {"id": "walker", "width": 0.5, "waypoints": [{"t": 4, "x": -2, "y": 2}, {"t": 12, "x": 4, "y": 3}]},
    ],
    "obstacles": [{"points": [[5, -4], [5, 0]], "height": 4}],
    "fleet": {"pads": [[7, -2], [9, 1]]},
    "duration": 12,
    "events": [{"at": 8, "kind": "link_loss", "duration": 2}, {"at": 10, "kind": "drone_failure", "drone": "d0"}],
}


def rehearse(world: World) -> None:
    """Short flights in the twin: the start of this world, and one that meets every kind of trouble."""
    strategy = world.strategy if world.strategy in STRATEGIES or world.has_fleet_policy else "periodic"
    front = world.front.model_copy(update={"sensor": "geometry", "errors": world.front.view_errors})
    changes = {"backend": "sim", "strategy": strategy, "duration": 2.2, "events": (), "front": front}
    opening = world.model_copy(update=changes)
    eventful = World.model_validate(_EVENTFUL | {"strategy": strategy, "policy": world.policy, "solver": world.solver})
    for flown in (opening, eventful):
        with closing(open_backend(flown)) as backend:
            fly(flown, Mission(flown, backend), backend, None, lambda time: None)

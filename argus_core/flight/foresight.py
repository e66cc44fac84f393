"""What cameras would cover, by the rule that scores a run."""

from collections.abc import Iterable

import numpy as np

from argus_core.coverage.causes import judge_drones
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Bools
from argus_core.model.columns import DRONE
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates


def would_cover(briefing: Briefing, cameras: Iterable[Goal], targets: Estimates) -> Bools:
    """(cameras, targets): whether a drone that holds still at each goal would cover each target.

    It judges by the world's `planning.rule`, with walls and the other targets in the way, and with only as much pitch
    and pan as the fleet's gimbal has. Ask for many cameras in one call.
    """
    altitude, pans = briefing.fleet.altitude, briefing.site.mount == "stabilised"
    rows = [
        (
            g.x,
            g.y,
            altitude if g.z is None else g.z,
            g.pitch,
            g.camera_yaw if pans and g.camera_yaw is not None else g.yaw,
        )
        for g in cameras
    ]
    views = np.array(rows, float).reshape(-1, 5)
    drones = np.zeros((len(views), len(DRONE)))
    drones[:, :3], drones[:, DRONE.flying] = views[:, :3], 1
    attitudes = np.column_stack([np.zeros(len(views)), views[:, 3].clip(*briefing.site.pitches), views[:, 4]])
    poses, traits = np.ascontiguousarray(targets.poses), briefing.scored_traits.table(targets.ids)
    flat, framed = judge_drones(
        drones, attitudes, poses, traits, briefing.airspace.walls, briefing.panels, briefing.aovs
    )
    return np.asarray((framed if briefing.in_frame else flat) == COVERED)

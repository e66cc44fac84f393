"""What cameras would cover, by the rule that scores a run."""

from collections.abc import Iterable

import numpy as np

from argus_core.coverage.causes import Judge
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Bools, TargetPoses
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.goal import Goal
from argus_core.perception.estimates import Estimates


def would_cover(briefing: Briefing, cameras: Iterable[Goal], targets: Estimates, drone: str | None = None) -> Bools:
    """Whether a drone that holds still at each goal would cover each target.

    It judges by the world's `planning.rule`, with walls and the other targets in the way, and with only as much pitch
    and pan as the drone's gimbal has. Ask for many cameras in one call.

    Args:
        briefing: The one that the strategy was made from.
        cameras: Where the drone would be, and where it would look.
        targets: Where they are believed to be, or will be: see `Estimates.after`.
        drone: The name of the drone whose camera and mount to judge by; by default, the first.

    Returns:
        (cameras, targets).
    """
    own, goals = briefing.drone(drone) if drone else briefing.drones[0], list(cameras)
    poses, attitudes = np.zeros((len(goals), len(DRONE))), np.zeros((len(goals), len(ATTITUDE)))
    for pose, attitude, goal in zip(poses, attitudes, goals, strict=True):
        pose[DRONE.x], pose[DRONE.y], pose[DRONE.flying] = goal.x, goal.y, True
        pose[DRONE.z] = own.altitude if goal.z is None else goal.z
        attitude[ATTITUDE.pitch] = goal.pitch
        attitude[ATTITUDE.yaw] = goal.camera_yaw if own.is_stabilised and goal.camera_yaw is not None else goal.yaw
    attitudes[:, ATTITUDE.pitch] = attitudes[:, ATTITUDE.pitch].clip(*own.pitches)
    judge = Judge(briefing.airspace.walls, briefing.panels, briefing.drone_traits[own.number], own.aovs)
    verdicts = judge.verdicts(poses, attitudes, TargetPoses(targets.ids, np.ascontiguousarray(targets.poses)))
    return np.asarray(verdicts[briefing.rule] == COVERED)

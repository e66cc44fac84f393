"""What cameras would cover, by the rule that scores a run."""

from collections.abc import Iterable, Sequence

import numpy as np

from argus_core.coverage.causes import Jury
from argus_core.coverage.rule import COVERED
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Bools, TargetPoses
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.drone import Drone
from argus_core.model.errors import InputError, suggestion
from argus_core.model.goal import Goal
from argus_core.model.ground_camera import Pointing
from argus_core.model.viewpoints import Viewpoints
from argus_core.perception.estimates import Estimates


def would_cover(briefing: Briefing, cameras: Iterable[Goal], targets: Estimates, drone: str | None = None) -> Bools:
    """Whether a drone that holds still at each goal would cover each target.

    It judges by the world's `planning.rule`, with walls and the other targets in the way, and with only as much pitch
    and pan as the drone's gimbal has. Ask for many cameras in one call.

    Args:
        briefing: The one that the strategy was made from.
        cameras: Where the drone would be, and where it would look.
        targets: Where they are believed to be, or will be: see `Estimates.after`.
        drone: The name of the drone whose camera and mount to judge by; by default, the first. For a camera on the
            ground, give its id, and each goal only points it.

    Returns:
        (cameras, targets).
    """
    names, goals = briefing.site.camera_names, list(cameras)
    if drone is not None and drone not in names:
        raise InputError(f"drone: there is no '{drone}'; {suggestion(drone, names)}")
    number = names.index(drone) if drone else 0
    if number < len(briefing.drones):
        views = _held_at(briefing.drones[number], goals)
    else:
        own = briefing.cameras[number - len(briefing.drones)]
        pointings = [own.nearest_to(Pointing(goal.yaw, goal.pitch, goal.zoom)) for goal in goals]
        views = Viewpoints.on_the_ground([own] * len(goals), pointings)
    jury = Jury([briefing.jury.judges[number]] * len(goals))
    verdicts = jury.verdicts(views, TargetPoses(targets.ids, np.ascontiguousarray(targets.poses)))
    return np.asarray(verdicts[briefing.rule] == COVERED)


def _held_at(drone: Drone, goals: Sequence[Goal]) -> Viewpoints:
    poses, attitudes = np.zeros((len(goals), len(DRONE))), np.zeros((len(goals), len(ATTITUDE)))
    for pose, attitude, goal in zip(poses, attitudes, goals, strict=True):
        pose[DRONE.x], pose[DRONE.y], pose[DRONE.flying] = goal.x, goal.y, True
        pose[DRONE.z] = drone.altitude if goal.z is None else goal.z
        attitude[ATTITUDE.pitch] = goal.pitch
        attitude[ATTITUDE.yaw] = goal.camera_yaw if drone.is_stabilised and goal.camera_yaw is not None else goal.yaw
    attitudes[:, ATTITUDE.pitch] = attitudes[:, ATTITUDE.pitch].clip(*drone.pitches)
    return Viewpoints(poses, attitudes, np.array([goal.zoom for goal in goals], float).clip(1, drone.zoom))

"""What crosses the link."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.geometry.mounts import body_mounted
from argus_core.model.arrays import Floats
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.drone import Drone
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Exchange, Fix, Frame, Look, Navdata, Phase
from argus_core.model.viewpoints import Viewpoints
from argus_core.model.vocabulary import Activity
from argus_core.perception.estimates import Estimates
from argus_core.perception.face_ties import Portrait
from argus_core.perception.faces import Faces

PLAN_PERIOD = 0.5  # [s] between Central's plans, and between a Client's bids
SILENCE = 0.8  # [s] without a message, after which the other end counts as cut off


class Claim(NamedTuple):
    time: float
    drone: int
    view: Goal
    bids: Floats  # (n, 7): the target's x, y, facing, width, vx, vy, and the bid [J]


class Status(NamedTuple):
    """From a Client to Central; and to the other Clients while it bids, or while Central is silent."""

    time: float
    drone: int
    phase: Phase
    activity: Activity
    fit: bool  # whether it can take a goal
    battery: float
    pose: tuple[float, float, float, float]  # x, y, z, yaw
    velocity: tuple[float, float]
    doubt: float  # [m] how far its odometry may have drifted
    to_peers: bool = False
    claim: Claim | None = None
    seen: Floats | None = None  # its own sightings, as rows of estimates
    goal: Goal | None = None  # that it is flying to or tracking from
    portraits: tuple[Portrait, ...] = ()  # from its latest front frame
    navdata: Navdata | None = None
    frame: Frame | None = None  # for a detector on Central
    aim: tuple[float, float] = (0.0, 0.0)  # its gimbal's upward pitch, and its pan left of the heading
    trouble: str | None = None  # why it is out of the mission
    notice: str | None = None  # what its owner should know, though it flies on
    has_crashed: bool = False  # as far as its own sensors tell
    is_overdue: bool = False  # it was told to land long ago, and has not said that it is down
    exchange: Exchange | None = None  # for the log, from a Client on a machine of its own
    waits_for: str | None = None  # the `Wait` that keeps it from taking off
    risks: tuple[str, ...] = ()  # each `Risk` that it has had to take
    is_policy_steering: bool = False  # its local policy gave the last step's action
    zoom: float = 1.0
    look: Look | None = None  # under `perception: onboard`


def believed_cameras(statuses: Sequence[Status | None], drones: Sequence[Drone]) -> Viewpoints:
    """Each drone's, by its own account."""
    poses, aimed = np.zeros((len(statuses), len(DRONE))), np.zeros((len(statuses), len(ATTITUDE)))
    for row, status in enumerate(statuses):
        if status is None:
            continue
        (x, y, z, yaw), (camera_pitch, pan) = status.pose, status.aim
        roll, pitch = (status.navdata.roll, status.navdata.pitch) if status.navdata else (0, 0)
        poses[row] = x, y, z, roll, pitch, yaw, z > 0 and not status.phase.is_down, camera_pitch
        aimed[row] = 0, camera_pitch, yaw + pan
    is_stabilised = np.array([drone.is_stabilised for drone in drones], bool)
    zooms = np.array([status.zoom if status else 1.0 for status in statuses])
    return Viewpoints(poses, np.where(is_stabilised[:, None], aimed, body_mounted(poses)), zooms)


class Order(NamedTuple):
    """From Central to one Client, every step."""

    time: float
    goal: Goal | None  # None sends it home
    fixes: tuple[Fix, ...]
    targets: Estimates
    roster: Floats  # a row a drone, as `columns.PEER`
    hold: bool = False  # stop where you are: the planner has stalled
    bidding: bool = False  # the goal only says that it may bid
    command: Command | None = None  # from a navigator on Central
    faces: Faces | None = None  # from a detector on Central
    heights: tuple[float, ...] = ()  # one for each fix; NaN where the top tier measures none
    worths: Floats | None = None  # of the targets, for those who bid

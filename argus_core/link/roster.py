"""Keeps the table of drones that the safety layer reads."""

import numpy as np

from argus_core.link.messages import Status
from argus_core.model.arrays import Floats
from argus_core.model.columns import PEER
from argus_core.model.fleet import Fleet

STOPPING_SECONDS = 1.0


def roster_on_pads(fleet: Fleet) -> Floats:
    roster = np.zeros((len(fleet.names), len(PEER)))
    roster[:, :2], roster[:, PEER.listening] = np.reshape(fleet.used_pads, (-1, 2)), 1
    return roster


def anchor_of(x: float, y: float, vx: float, vy: float) -> tuple[float, float]:
    """Where a drone would stop if it heard no more."""
    return x + STOPPING_SECONDS * vx, y + STOPPING_SECONDS * vy


def note_status(roster: Floats, status: Status) -> None:
    (x, y, z, _), (vx, vy), time = status.pose, status.velocity, status.time
    anchor = anchor_of(x, y, vx, vy)
    roster[status.drone] = x, y, z, vx, vy, status.phase, time, status.doubt, status.trouble is None, time, *anchor

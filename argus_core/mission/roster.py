"""Keeps the table of drones that the safety layer reads."""

import numpy as np

from argus_core.fleet.onboard.traffic import LISTENING, ROSTER_COLUMNS
from argus_core.mission.messages import Status
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Fleet


def roster_on_pads(fleet: Fleet) -> Floats:
    roster = np.zeros((len(fleet.names), ROSTER_COLUMNS))
    roster[:, :2], roster[:, LISTENING] = fleet.used_pads, 1
    return roster


def note_status(roster: Floats, status: Status) -> None:
    roster[status.drone] = *status.pose[:3], *status.velocity, status.phase, status.time, status.doubt, 1

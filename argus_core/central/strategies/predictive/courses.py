"""The velocity that each person is on now: steadier than the filter's, and shared among those who walk together."""

from collections import deque

import numpy as np
from scipy.spatial import KDTree

from argus_core.central.strategies.predictive.weights import (
    COMPANY_BOND,
    COMPANY_DISTANCE,
    COMPANY_SPEED,
    FACING_TRUST,
    SPEED_SHOWS,
    STEADINESS,
)
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import ESTIMATE
from argus_core.perception.estimates import Estimates

FORWARD = 0.85  # the cosine between facing and velocity, above which someone walks where they face
WALKING = 0.3  # [m/s]
CHANGE_OF_PACE = 0.3  # [m/s] between two plans, which is more than noise


class Courses:
    def __init__(self) -> None:
        self._speeds: dict[str, float] = {}
        self._entry_speeds: deque[float] = deque(maxlen=50)

    def of(self, targets: Estimates, has_arrived: Bools) -> Floats:
        """(n, 2). Whoever was there from the start has not arrived."""
        facing = targets.rows[:, ESTIMATE.facing]
        velocities, facings = targets.velocities.copy(), np.column_stack([np.cos(facing), np.sin(facing)])
        speeds = np.hypot(*velocities.T)
        forward = (np.sum(velocities * facings, axis=1) > FORWARD * speeds) & (speeds > WALKING)
        speeds = self._steadied(targets, speeds)
        velocities[forward] += FACING_TRUST * (speeds[forward, None] * facings[forward] - velocities[forward])
        # A newcomer's speed takes a few reports to show, and until then is taken to be that of those who came before.
        has_just_shown = has_arrived & (targets.ages > SPEED_SHOWS) & (targets.ages < 2 * SPEED_SHOWS)
        self._entry_speeds.extend(speeds[has_just_shown].tolist())
        unknown = has_arrived * np.clip(1 - targets.ages / SPEED_SHOWS, 0, 1)
        usual = float(np.median(self._entry_speeds)) if self._entry_speeds else 0.0
        return _in_company(targets.poses[:, :2], velocities + unknown[:, None] * (usual * facings - velocities))

    def _steadied(self, targets: Estimates, speeds: Floats) -> Floats:
        pairs = zip(targets.ids, speeds.tolist(), strict=True)
        before = np.array([self._speeds.get(name, speed) for name, speed in pairs])
        is_steady = (np.abs(speeds - before) < CHANGE_OF_PACE) & (targets.ages > 1)
        speeds = np.where(is_steady, speeds + STEADINESS * (before - speeds), speeds)
        self._speeds = dict(zip(targets.ids, speeds.tolist(), strict=True))
        return speeds


def _in_company(places: Floats, velocities: Floats) -> Floats:
    """Neighbours of like velocity keep their formation, so what differs between them is mostly noise."""
    first, second = KDTree(places).query_pairs(2 * COMPANY_DISTANCE, output_type="ndarray").T
    apart = np.sum((places[first] - places[second]) ** 2, axis=1) / COMPANY_DISTANCE**2
    unlike = np.sum((velocities[first] - velocities[second]) ** 2, axis=1) / COMPANY_SPEED**2
    bonds = COMPANY_BOND * np.exp(-(apart + unlike) / 2)
    sums, weights = velocities.copy(), np.ones(len(places))
    for own, other in ((first, second), (second, first)):
        np.add.at(sums, own, bonds[:, None] * velocities[other])
        np.add.at(weights, own, bonds)
    return sums / weights[:, None]

"""Which key would win back most of the missed time. That goes by each miss's cause, and the fleet's state."""

import math
from collections import Counter, defaultdict
from enum import Enum, auto

import numpy as np

from argus_core.model.arrays import Bools, Ints, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.model.scene import Scene
from argus_core.model.signals import TICK
from argus_core.model.vocabulary import Cause, Rule, Withdrawal
from argus_core.record.figures import Advice
from argus_core.record.snapshot import Snapshot

LEAST_SHARE, LEAST_NAMED = 0.01, 0.0005  # of target-time: for a key, and for a cause to be listed
TO_STATION = 12.0  # [s] from the first lift-off, within which drones are still on their way
FEW = 2  # people whom one drone that has nobody might take on
STANDING = 0.1  # [m/s]
OUTRUNNING = 0.7  # of a drone's greatest speed, at which it can hardly get in front of someone


class _Fleet(Enum):
    """Its state at a miss."""

    STARTING = auto()
    SWAPPING = auto()  # a drone is away for its battery, and the rest are too few
    FAULTY = auto()
    BUSY = auto()  # all that may fly are up, and too few
    FREE_FOR_STANDERS = auto()  # a drone had nobody, and did not get to those who were missed
    FREE_FOR_WALKERS = auto()
    OUTRUN = auto()


class Adviser:
    def __init__(self, scene: Scene, rule: Rule, strategy: str) -> None:
        self._scene, self._rule, self._strategy = scene, rule, strategy
        self._size = len(scene.fleet.names)
        self._most_up = min(self._size, scene.fleet.max_airborne or self._size)
        self._misses = defaultdict[_Fleet, Ints](lambda: np.zeros(len(Cause) + 1, np.int64))
        self._first_up_at, self._has_covered = math.inf, False
        self._before: TargetPoses | None = None

    def add(self, now: Snapshot, covers: Bools, outcomes: Ints) -> None:
        """`covers` is (cameras, targets). `outcomes` counts the scored targets by cause, and then those covered."""
        if not self._has_covered:
            self._has_covered = bool(covers.any())
        if math.isinf(self._first_up_at) and now.truth.drones[:, DRONE.flying].any():
            self._first_up_at = now.time
        if outcomes[:-1].any() and self._size:
            self._misses[self._state(now, covers)] += outcomes
        self._before = now.truth.targets

    def advice(self, target_steps: int) -> Advice | None:
        causes = defaultdict[str, Counter[str]](Counter)
        for state, counts in self._misses.items():
            for cause, count in zip(Cause, counts.tolist(), strict=False):
                if key := self._key_for(cause, state):
                    causes[key][cause.value] += count
        key = max(causes, key=lambda key: causes[key].total(), default="")
        if (share := causes[key].total() / target_steps) < LEAST_SHARE:
            return None
        named = [cause for cause, count in causes[key].most_common() if count >= LEAST_NAMED * target_steps]
        return Advice(key=key, share=share, causes=named)

    def _state(self, now: Snapshot, covers: Bools) -> _Fleet:
        if not self._has_covered and now.time < self._first_up_at + TO_STATION:
            return _Fleet.STARTING
        is_away = np.array([why is not None for why in now.withdrawn])
        is_working = (now.truth.drones[:, DRONE.flying] > 0) & ~is_away
        is_missed = ~covers.any(axis=0)
        are_too_few = is_missed.sum() > FEW * (is_working & ~covers[: self._size].any(axis=1)).sum()
        if are_too_few and is_working.sum() >= self._most_up:
            return _Fleet.BUSY
        if are_too_few and is_away.any():
            return _Fleet.SWAPPING if Withdrawal.BATTERY in now.withdrawn else _Fleet.FAULTY
        targets, before = now.truth.targets, self._before
        if before is None or before.ids != targets.ids or not is_missed.any():
            return _Fleet.FREE_FOR_WALKERS
        speed = np.hypot(*(targets.rows - before.rows)[is_missed, :2].T).mean() / TICK
        if speed > OUTRUNNING * self._scene.fleet.max_speed:
            return _Fleet.OUTRUN
        return _Fleet.FREE_FOR_STANDERS if speed < STANDING else _Fleet.FREE_FOR_WALKERS

    def _key_for(self, cause: Cause, state: _Fleet) -> str | None:
        """None where no key is known to help."""
        scene, is_limited = self._scene, self._most_up < self._size
        low, high = scene.heights
        if state == _Fleet.STARTING:
            return "score_from" if self._has_covered else None
        if state == _Fleet.SWAPPING:
            return "fleet.max_airborne" if is_limited and self._most_up == 1 else "fleet.battery_wh"
        if state == _Fleet.OUTRUN:
            return "fleet.max_speed"
        if cause == Cause.ABOVE_OR_BELOW and self._rule == Rule.FLAT and scene.camera.aov_deg < 180:
            return "planning.rule"
        if state == _Fleet.FREE_FOR_WALKERS and self._strategy != "predictive":
            return "strategy"
        if cause == Cause.ABOVE_OR_BELOW:
            if not scene.mount:
                return "fleet.altitude_range" if low == high else "fleet.gimbal"
            return "camera.vertical_aov_deg"
        if cause == Cause.TOO_CLOSE:
            return "camera.min_range"
        if cause == Cause.HIDDEN and low == high:
            return "fleet.altitude_range"
        if state == _Fleet.BUSY:
            return "fleet.max_airborne" if is_limited else "fleet.size"
        return "camera.max_range" if state == _Fleet.FREE_FOR_STANDERS and cause == Cause.TOO_FAR else None

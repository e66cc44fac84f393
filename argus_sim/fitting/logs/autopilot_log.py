"""What PX4's and ArduPilot's logs have in common, in their frame of north, east and down."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import DRONE
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK, Navigation
from argus_sim.fitting.flight import LONGEST_GAP, NO_WISHES, WISH, Flight, Series, runs, turned

# MAVLink's MAV_TYPE. Any other is taken for a multirotor.
OTHER_VEHICLES = {1: "a fixed wing", 7: "an airship", 8: "a balloon", 10: "a rover", 11: "a boat", 12: "a submarine"}
OTHER_VEHICLES |= dict.fromkeys(range(19, 26), "a VTOL with fixed wings")
LEAST_RISE = 0.5  # [m] over its lowest, at which a vehicle that does not say so counts as aloft
PROMPTLY = 2.0  # [s] after arming, within which a take-off is as Argus would ask for it
FASTEST = 100.0  # [m/s] beyond which a reading is damage
UNKNOWN = Series(np.zeros(0), np.zeros((0, 1)))


class Records(defaultdict[str, list[dict[str, Any]]]):
    """A log's messages by kind: each one's fields, and its time under `seconds`."""

    def table(self, kind: str, *fields: str) -> Floats:
        """The time and then the fields, as they were written. NaN for a field that is missing."""
        rows = [[row.get(name, np.nan) for name in ("seconds", *fields)] for row in self[kind]]
        return np.array(rows, float).reshape(-1, 1 + len(fields))

    def series(self, kind: str, *fields: str) -> Series:
        return Series.of(*self.table(kind, *fields).T)


@dataclass
class AutopilotLog:
    name: str
    attitude: Series  # roll, pitch, yaw [rad]
    motion: Series  # position, then velocity
    battery: Series  # voltage and current
    power_unit: float = 1.0  # [W] of their product
    drone: str = ""
    truth: Series = UNKNOWN  # a simulator's position
    wishes: Series = NO_WISHES  # as `WISH`, but north, east, down and clockwise
    wish_lasts: float = LONGEST_GAP
    aloft: Series = UNKNOWN  # 1 or 0, at each change or more often
    armed: Series = UNKNOWN  # likewise
    armings: list[float] = field(default_factory=list)
    take_offs: list[float] = field(default_factory=list)  # automatic ones
    landings: list[float] = field(default_factory=list)
    navigates_by: Navigation = "gps"
    lacks: dict[str, str] = field(default_factory=dict)

    def flight(self) -> Flight:
        attitude, motion = self.attitude.finite(), self.motion.finite()
        for series, what in ((attitude, "attitude"), (motion, "position and velocity")):
            if len(series.times) < 2:
                raise InputError(f"{self.name}: holds no flight: it has no estimate of the {what}")
        _, firsts = np.unique(np.floor(motion.times / (0.8 * TICK)), return_index=True)
        places, velocities = map(_east_north_up, np.hsplit(motion.rows, 2))
        firsts = firsts[(np.abs(velocities[firsts]) < FASTEST).all(axis=1)]
        times, places, velocities = motion.times[firsts], places[firsts], velocities[firsts]
        roll, pitch, yaw = Series(attitude.times, np.unwrap(attitude.rows, axis=0)).at(times).T
        heights, climbs = places[:, DRONE.z], velocities[:, DRONE.z]
        truth = self.truth.finite()
        has_truth = len(truth.times) > 1
        is_reversed = climbs[1:] @ np.diff(heights).clip(-1, 1) < 0  # ArduCopter once reported its climb as a descent
        return Flight(
            log=self.name,
            drone=self.drone,
            steering="velocity",
            times=times,
            attitudes=np.column_stack([roll, -pitch, math.pi / 2 - yaw]),
            speeds=turned(velocities, yaw - math.pi / 2),
            heights=heights,
            is_aloft=self._is_aloft(times, heights),
            places=_east_north_up(truth.at(times)) if has_truth else places,
            has_reference=has_truth,
            wishes=self._wishes(),
            wish_lasts=self.wish_lasts,
            climbs=-climbs if is_reversed else climbs,
            joules=self._joules(times),
            launches=tuple(at for at in self.armings if any(-0.1 < up - at < PROMPTLY for up in self.take_offs)),
            landings=tuple(self.landings),
            navigates_by=self.navigates_by,
            lacks=self.lacks,
        )

    def _wishes(self) -> Series:
        rows, velocity = self.wishes.rows.copy(), slice(WISH.x, WISH.climb + 1)
        rows[:, velocity] = _east_north_up(rows[:, velocity])
        rows[:, WISH.turn] *= -1
        rows[(np.abs(rows) > FASTEST).any(axis=1)] = np.nan
        return Series(self.wishes.times, rows)

    def _is_aloft(self, times: Floats, heights: Floats) -> Bools:
        if len(self.aloft.times):
            return np.asarray(self.aloft.held(times)[:, 0] == 1)
        if not len(self.armed.times):
            return np.asarray(heights > heights.min(initial=np.inf) + LEAST_RISE)
        # A barometer drifts by metres in a long log, so the ground is found anew at each arming.
        is_armed = self.armed.held(times)[:, 0] == 1
        is_aloft = np.zeros(len(times), bool)
        for first, end in runs(is_armed):
            ground = max(heights[first] if first else -np.inf, heights[end] if end < len(times) else -np.inf)
            is_aloft[first:end] = heights[first:end] > max(ground, heights[first:end].min()) + LEAST_RISE
        return is_aloft

    def _joules(self, times: Floats) -> Floats | None:
        measured_at, readings = self.battery.finite()
        watts = self.power_unit * readings.prod(axis=1)
        if len(watts) < 2 or not np.median(watts) > 0:
            return None
        used = np.minimum(np.diff(measured_at), LONGEST_GAP) * (watts[1:] + watts[:-1]) / 2
        return np.asarray(np.interp(times, measured_at, np.append(0, np.cumsum(used))))


def wish_rows(velocities: Floats, accelerations: Floats, turns: Floats | float) -> Floats:
    """NaN but for plain velocities, as Argus sends. An acceleration that is fed forward hides the lags."""
    rows = np.zeros((len(velocities), len(WISH)))
    rows[:, WISH.x : WISH.climb + 1] = velocities
    rows[:, WISH.turn] = turns
    rows[~np.isfinite(velocities).all(axis=1) | np.nan_to_num(accelerations).any(axis=1)] = np.nan
    return rows


def beginnings(times: Floats, is_so: Bools) -> list[float]:
    """The times at which something became so, or was first known to be."""
    return [float(time) for time in times[is_so & ~np.append(False, is_so[:-1])]]


def not_a_multirotor(name: str, vehicle: str) -> InputError:
    return InputError(f"{name}: is the log of {vehicle}, and the twin flies only multirotors")


def _east_north_up(rows: Floats) -> Floats:
    return np.asarray(rows[:, [1, 0, 2]] * (1, 1, -1))

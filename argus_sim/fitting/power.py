"""Fits the watts of hovering, moving and turning."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_sim.fitting.findings import FLY_MORE, LOOSE, Findings, Fitted, Kept
from argus_sim.fitting.flight import Flight, Series, rates
from argus_sim.fitting.regression import margins

KEYS = "power.hover_w", "power.moving_w", "power.turning_w"
WINDOW, BLOCK = 2.0, 6.0  # [s] over which energy is counted, at least; and beyond which errors are unrelated
LEAST_SECONDS = 15
LEAST_WATTS_A_KILO = 20.0  # no multirotor hovers on less
LEAST_HOVER_SHARE = 0.6  # of the usual watts
UPRIGHT = 0.8  # [rad] of tilt, beyond which it is aerobatics
FINEST = 0.01, 0.02, 0.08  # of each figure: sampled speeds and turns allow no better
LEAST_SPREAD = 0.15  # [m/s, 100°/s] of a motion, before its cost can show
LEAST_CLIMB = 0.1  # [m/s] under which it may be the altimeter's noise
_MOTIONS = "hovering", "speed", "turning"


class _Windows(NamedTuple):
    doings: Floats  # a row each: 1, its mean speed, turn [100°/s] and climb
    watts: Floats
    seconds: Floats


def fit_power(flights: Sequence[Flight], base: Airframe) -> Findings:
    parts = [part for flight in flights for part in _windows(flight)]
    if not any(flight.joules is not None for flight in flights):
        return dict.fromkeys(KEYS, Kept("the log has no current; that takes a power module"))
    if sum(part.seconds.sum() for part in parts) < LEAST_SECONDS:
        return dict.fromkeys(KEYS, Kept(f"the flight is too short for its battery's readings; {FLY_MORE}"))
    doings, watts, seconds = (np.concatenate(column) for column in zip(*parts, strict=True))
    if watts.mean() < LEAST_WATTS_A_KILO * base.body.mass:
        reading = f"the log reads {watts.mean():.2g} W in the air, on which {base.body.mass:g} kg cannot fly"
        return dict.fromkeys(KEYS, Kept(f"{reading}; calibrate the power module, or correct body.mass"))
    remark = "if battery_wh is right" * any(flight.airframe for flight in flights)
    return _regressed(_Windows(doings, watts, seconds), base, remark)


def _regressed(windows: _Windows, base: Airframe, remark: str) -> Findings:
    """A figure that is loose, or under 0, is fixed, and the rest are found again."""
    values = np.array([*map(base.figure, KEYS), GRAVITY * base.body.mass])
    doings, watts, blocks = windows.doings, windows.watts, (np.cumsum(windows.seconds) // BLOCK).astype(np.int64)
    free = [0, *(column for column in range(1, 4) if doings[:, column].std() > LEAST_SPREAD)]
    widths = np.full(4, np.inf)
    findings: Findings = {
        key: Kept(f"the log does not show the cost of {motion}; {FLY_MORE}, for longer")
        for key, motion in zip(KEYS, _MOTIONS, strict=True)
    }
    while True:
        found = values.copy()
        found[free] += np.linalg.lstsq(doings[:, free], watts - doings @ values, rcond=None)[0]
        own = margins(doings[:, free], watts - doings @ found, blocks)
        widths[free] = np.where(np.isinf(widths[free]), own, np.maximum(widths[free], own))
        is_loose = (widths > LOOSE * np.abs(found)) & (np.abs(found - values) < widths)
        if loose := [column for column in free[1:] if is_loose[column]]:
            free.remove(loose[-1])
        elif negative := [column for column in free[1:] if found[column] < 0]:
            free.remove(column := negative[0])
            values[column] = 0
            if column < len(KEYS):
                findings[KEYS[column]] = Fitted(0.0, widths[column], "it cost nothing, or saved some")
        else:
            break
    kept = np.delete(doings.mean(axis=0) * values, free).sum()  # watts, which may themselves be wrong
    widths[0] = min(widths[0], np.hypot(own[0], kept))
    for column in set(free) & set(range(len(KEYS))):
        findings[KEYS[column]] = Fitted(
            found[column], float(np.hypot(widths[column], FINEST[column] * found[column])), remark
        )
    if found[0] < LEAST_HOVER_SHARE * np.median(watts):
        return dict.fromkeys(KEYS, Kept(f"the log has too little hovering to tell its cost from the rest; {FLY_MORE}"))
    if widths[0] > LOOSE * found[0]:
        return dict.fromkeys(KEYS, Kept("the battery's readings are too coarse for so short a flight; fly for longer"))
    return findings


def _windows(flight: Flight) -> list[_Windows]:
    if flight.joules is None:
        return []
    turns = np.abs(np.degrees(rates(flight.times, flight.yaws, 1))) / 100
    climbs = flight.climb_rates * (flight.climb_rates > LEAST_CLIMB)
    doings = np.column_stack([np.ones(len(turns)), np.hypot(*flight.speeds.T), turns, climbs])
    is_usual = flight.is_clear_of_ground & (np.cos(flight.tilts).prod(axis=1) > np.cos(UPRIGHT))
    parts = []
    for spell in flight.spells(is_usual & np.isfinite(doings).all(axis=1), 3 * WINDOW):
        times, own = flight.times[spell], doings[spell]
        totals = np.column_stack([cumulative_trapezoid(own, times, axis=0, initial=0), flight.joules[spell]])
        edges = _edges(times, flight.joules[spell])
        means = np.diff(Series(times, totals).at(edges), axis=0) / np.diff(edges)[:, None]
        parts.append(_Windows(means[:, :-1], means[:, -1], np.diff(edges)))
    return parts


def _edges(times: Floats, joules: Floats) -> Floats:
    """A battery that reads in whole percents is exact only as its reading changes. The first window is a take-off."""
    changes = times[1:][np.diff(joules) != 0]
    following = np.searchsorted(changes, np.arange(times[0] + WINDOW, times[-1], WINDOW))
    return np.asarray(changes[np.unique(following[following < len(changes)])])

"""How far the twin's vehicle strays from a logged one in the next few seconds, given the same commands."""

from collections.abc import Sequence

import numpy as np

from argus_core.model.airframe import Airframe
from argus_core.model.arrays import Floats
from argus_core.model.conditions import Twin
from argus_sim.fitting.flight import Flight, Series
from argus_sim.fitting.model import STATE, Stretch

HORIZONS = np.array([1.0, 2.0, 3.0])  # [s]
RUN_UP = 3.0  # [s] before each start, in which the model is given the flown velocity
BETWEEN_STARTS, MOST_STARTS = 0.5, 600


def prediction_errors(flights: Sequence[Flight], airframe: Airframe, twin: Twin) -> Floats | None:
    """The RMS distance at each horizon. None if no drone of that kind was steered for long enough."""
    drags = {f"body.drag.{axis}": twin.drag * drag for axis, drag in enumerate(airframe.body.drag)}
    as_flown = airframe.with_figures({"response.command_delay": twin.command_delay, **drags})
    starts = [
        (flight, start)
        for flight in flights
        if flight.steering == airframe.steering
        for spell in flight.spells(flight.is_steered, RUN_UP + HORIZONS[-1])
        for start in np.arange(
            flight.times[spell][0] + RUN_UP, flight.times[spell][-1] - HORIZONS[-1], BETWEEN_STARTS
        ).tolist()
    ]
    chosen = starts[:: len(starts) // MOST_STARTS + 1]
    misses = [_misses(flight, start, as_flown, twin) for flight, start in chosen]
    return np.sqrt(np.mean(np.square(misses), axis=0)) if misses else None


def _misses(flight: Flight, start: float, airframe: Airframe, twin: Twin) -> Floats:
    times = start + np.append(0, HORIZONS)
    states = Stretch.of(flight, (start - RUN_UP, times[-1]), given_for=RUN_UP).flown_by(airframe, twin.wind)
    gaps = states.at(times)[:, : STATE.z + 1] - Series(flight.times, flight.places).at(times)
    return np.asarray(np.linalg.norm(gaps[1:] - gaps[0], axis=1))

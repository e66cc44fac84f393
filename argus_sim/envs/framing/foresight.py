"""What a critic is told and a policy is not: what a camera would cover in the next seconds, if it stayed as it is."""

import math

import numpy as np

from argus_core.coverage.depth import firmness
from argus_core.geometry.compiled import step_kernel
from argus_core.geometry.segments import clamp
from argus_core.model.arrays import Floats
from argus_sim.envs.episodes import FILM_STEP, LAST_FILM_STEP, STEPS, Episodes
from argus_sim.envs.framing.arrays import FramingState, FramingTask
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.framing.judging import camera_of, is_assigned
from argus_sim.envs.framing.teacher import depth_of, may_be_in_view
from argus_sim.envs.task import Task

HORIZONS = (0, 5, 15, 30, 60)  # [steps]
FAR_END = 80  # [steps] an episode's end matters little from further away
FORESIGHT_SIZE = 3 * len(HORIZONS) + 1


def foresight(flights: Flights) -> Floats:
    """A row a drone: at each horizon, those covered, by how much, and those there to cover; then the time left."""
    out = np.zeros((len(flights.episodes.bodies), FORESIGHT_SIZE))
    _foresee(flights.task, flights.framing, flights.episodes, flights.drones, out)
    return out


@step_kernel
def _foresee(task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, out: Floats) -> None:
    film, reach = task.film, framing.itself.optics.max_range
    wide_cos = math.cos(min(framing.itself.optics.aov / 2 + 0.1, math.pi))
    for number in range(len(out)):
        counters, camera = episodes.counters[number], camera_of(episodes.bodies[number], drones.cameras[number])
        for place, horizon in enumerate(HORIZONS):
            step, covered, depths, count = min(counters[FILM_STEP] + horizon, len(film.starts) - 2), 0.0, 0.0, 0
            for row in range(film.starts[step], film.starts[step + 1]):
                if framing.is_fleet or is_assigned(episodes, number, film.tracks[row]):
                    count += 1
                    if not framing.is_fleet or may_be_in_view(task, row, camera, wide_cos):
                        depth = depth_of(task, framing, step, row, camera)
                        covered += firmness(depth, 0.5 * reach)
                        depths += clamp(4 * depth / reach, -1.0, 0.5)
            share = max(count / framing.team, 1.0)
            out[number, 3 * place], out[number, 3 * place + 1] = covered / share, depths / share
            out[number, 3 * place + 2] = math.log1p(count / framing.team)
        left = min(task.episode_steps - counters[STEPS], counters[LAST_FILM_STEP] - counters[FILM_STEP])
        out[number, -1] = -math.expm1(-2 * left / FAR_END)

"""Each person's verdict and its cause, for a reward of the user's own."""

from typing import NamedTuple

import numpy as np

from argus_core.coverage.causes import STAGE_OF, judge_in_frame
from argus_core.coverage.rule import COVERED, HIDDEN, judge
from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Bools, Ints
from argus_core.model.columns import TRAIT
from argus_core.model.vocabulary import Cause, Rule
from argus_sim.envs.episodes import FILM_STEP, Episodes
from argus_sim.envs.framing.arrays import FramingState, FramingTask
from argus_sim.envs.framing.judging import Camera, camera_of, covers
from argus_sim.envs.task import Task
from argus_sim.vehicle.sight_lines import Screens, write_panel

ABSENT = -1
COVERED_STAGE = len(Cause)


class Verdicts(NamedTuple):
    """(episodes, places), named as in `info`. A lone drone's people keep their places through an episode."""

    person: Ints  # the track, or `ABSENT`
    covered: Bools
    cause: Ints  # one more than the place of its `Cause`, or 0 for none

    @classmethod
    def blank(cls, count: int, places: int) -> "Verdicts":
        return cls(
            np.full((count, places), ABSENT), np.zeros((count, places), bool), np.zeros((count, places), np.int64)
        )


@leaf
def _stage(task: Task, framing: FramingTask, screens: Screens, step: int, row: int, camera: Camera) -> int:
    """As `STAGE_OF`, for a row of the film. Whether it is covered is for the reward's own test to say."""
    if covers(task, framing, screens, step, row, camera):
        return COVERED_STAGE
    film, (eye, axes), track = task.film, camera, task.film.tracks[row]
    if int(framing.traits[track, TRAIT.rule]) == Rule.FLAT:
        first, last, yaw = film.starts[step], film.starts[step + 1], attitude_of(*axes)[2]
        verdict = judge(
            film.faces[first:last], row - first, film.bodies[first:last], eye[0], eye[1], yaw, framing.frame[0]
        )
    else:
        top = framing.traits[track, TRAIT.height]
        write_panel(film.faces, row, False, top - framing.traits[track, TRAIT.feature_height], top, screens.work[0])
        verdict = judge_in_frame(screens.work, framing.traits[track:], 0, eye, axes, framing.frame[1])
    return int(STAGE_OF[HIDDEN if verdict == COVERED else verdict])


@step_kernel
def explain(
    task: Task,
    framing: FramingTask,
    episodes: Episodes,
    drones: FramingState,
    share: tuple[int, int],
    screens: Screens,
    out: Verdicts,
) -> None:
    """In a fleet, the drone that gets furthest names the cause."""
    film = task.film
    for episode in range(*share):
        leader = episode * framing.team
        step = episodes.counters[leader, FILM_STEP]
        for place in range(out.person.shape[1]):
            out.person[episode, place], out.covered[episode, place], out.cause[episode, place] = ABSENT, False, 0
        for row in range(film.starts[step], film.starts[step + 1]):
            place = (
                row - film.starts[step] if framing.is_fleet else _place_of(episodes.assigned[leader], film.tracks[row])
            )
            if place == ABSENT:
                continue
            stage = 0
            for number in range(leader, leader + framing.team):
                camera = camera_of(episodes.bodies[number], drones.cameras[number])
                stage = max(stage, _stage(task, framing, screens, step, row, camera))
            out.person[episode, place], out.covered[episode, place] = film.tracks[row], stage == COVERED_STAGE
            out.cause[episode, place] = 0 if stage == COVERED_STAGE else stage + 1


@leaf
def _place_of(assigned: Ints, track: int) -> int:
    for place in range(len(assigned)):
        if assigned[place] == track:
            return place
    return ABSENT

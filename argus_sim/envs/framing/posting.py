"""Under `moving_posts`, a stand-in for Central moves a lone drone's post and assigns its people anew."""

import math

from argus_core.client import memory
from argus_core.client.policy.observation import TARGETS
from argus_core.geometry.airspace import ROUTE_SLACK, is_free
from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.segments import length
from argus_core.geometry.space import body_axes
from argus_core.link.messages import PLAN_PERIOD
from argus_core.model.arrays import Floats
from argus_core.model.signals import TICK
from argus_sim.envs.episodes import FILM_STEP, LAST_FILM_STEP, STEPS, Episodes, cue, roll
from argus_sim.envs.framing.arrays import FramingState, FramingTask, Workspace
from argus_sim.envs.framing.judging import Camera, camera_of, covers
from argus_sim.envs.framing.starting import View, any_view
from argus_sim.envs.task import Task
from argus_sim.vehicle.columns import BODY

PLAN_STEPS = round(PLAN_PERIOD / TICK)
HORIZONS = 20, 35, 50  # [steps] at which a post is judged
TRIES = 10  # of other posts, at each plan
REACHED = 0.6  # of the greatest speed, at which a post is taken to be flown to
METRE, LOYALTY = 0.1, 0.3  # what each metre of the way costs, and what the present post is given, in people covered


@leaf
def _camera_at(view: View) -> Camera:
    return view[:3], body_axes(0.0, -view[4], view[3])


@leaf
def _later(task: Task, step: int, steps: int) -> int:
    return min(step + steps, len(task.film.starts) - 2)


@leaf
def _worth(task: Task, framing: FramingTask, work: Workspace, step: int, body: Floats, view: View) -> float:
    distance = length(view[0] - body[BODY.x], view[1] - body[BODY.y])
    worth, camera = -METRE * distance, _camera_at(view)
    for horizon in HORIZONS:
        later = _later(task, step, horizon)
        if distance < REACHED * task.limits.speed * horizon * TICK:
            for row in range(task.film.starts[later], task.film.starts[later + 1]):
                worth += covers(task, framing, work.screens, later, row, camera)
    return worth


@leaf
def _cue_covered(
    task: Task, framing: FramingTask, episodes: Episodes, number: int, steps: int, camera: Camera, work: Workspace
) -> int:
    """Assign those who are here, and whom the camera covers after that many steps. Returns how many."""
    film, step, count = task.film, episodes.counters[number, FILM_STEP], 0
    later = _later(task, step, steps)
    for then in range(film.starts[later], film.starts[later + 1]):
        if count < TARGETS and covers(task, framing, work.screens, later, then, camera):
            for row in range(film.starts[step], film.starts[step + 1]):
                if film.tracks[row] == film.tracks[then]:
                    cue(task, episodes, number, row, count, work.cues)
                    count += 1
    return count


@step_kernel
def plan_again(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, number: int, work: Workspace
) -> None:
    """The drone gets those whom it covers; without any, those whom its post will; or else it keeps those it had."""
    film, counters, body, post = task.film, episodes.counters[number], episodes.bodies[number], drones.posts[number]
    step, best = counters[FILM_STEP], (post[0], post[1], post[2], post[3], post[4])
    most, later = _worth(task, framing, work, step, body, best) + LOYALTY, _later(task, step, HORIZONS[1])
    present = film.starts[later + 1] - film.starts[later]
    for _ in range(TRIES if present else 0):
        view = any_view(task, framing, counters, film.starts[later] + math.floor(roll(counters) * present))
        if is_free(task.layer, view[0], view[1], ROUTE_SLACK):
            worth = _worth(task, framing, work, step, body, view)
            best, most = (view, worth) if worth > most else (best, most)
    post[0], post[1], post[2], post[3], post[4] = best
    episodes.anchors[number, 0], episodes.anchors[number, 1] = best[:2]
    count = _cue_covered(task, framing, episodes, number, 0, camera_of(body, drones.cameras[number]), work)
    if not count:
        count = _cue_covered(task, framing, episodes, number, HORIZONS[1], _camera_at(best), work)
    if count:
        for place in range(count, TARGETS):
            episodes.assigned[number, place] = -1
        memory.assign(episodes.memory[number], counters[STEPS] * TICK, work.cues[:count])
    counters[LAST_FILM_STEP] = len(film.starts)

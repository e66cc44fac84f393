"""Who is covered and who is too near, by the rule that scores a mission, on true poses."""

from argus_core.coverage.causes import judge_in_frame
from argus_core.coverage.rule import COVERED, MAX_RANGE, TOLERANCE, first_blocker, in_face_frame, judge
from argus_core.coverage.rule3d import in_frustum
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import distance_to_segment, length
from argus_core.geometry.space import Axes, Vector, attitude_of
from argus_core.model.arrays import Floats
from argus_core.model.columns import TRAIT
from argus_core.model.vocabulary import Rule
from argus_sim.envs import episodes as fields
from argus_sim.envs.episodes import Episodes
from argus_sim.envs.framing.arrays import FramingState, FramingTask, Workspace
from argus_sim.envs.stepping import settle_step
from argus_sim.envs.task import Task
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.sight_lines import TOP, Screens, is_screened, write_panel

Camera = tuple[Vector, Axes]
NOBODY, SEVERAL = -1, -2
USUAL_CATCH = 2  # people in one view. Where whoever is covered is assigned, a share would say nothing


@leaf
def camera_of(body: Floats, axes: Floats) -> Camera:
    return (body[BODY.x], body[BODY.y], body[BODY.z]), (
        (axes[0, 0], axes[0, 1], axes[0, 2]),
        (axes[1, 0], axes[1, 1], axes[1, 2]),
        (axes[2, 0], axes[2, 1], axes[2, 2]),
    )


@leaf
def covers(task: Task, framing: FramingTask, screens: Screens, step: int, row: int, camera: Camera) -> bool:
    """Of a row of the film at that step."""
    film, (eye, axes) = task.film, camera
    front, along = in_face_frame(film.faces, row, eye[0], eye[1])
    if front <= 0 or length(front, along) > film.faces[row, MAX_RANGE]:
        return False
    first, last, track = film.starts[step], film.starts[step + 1], film.tracks[row]
    if int(framing.traits[track, TRAIT.rule]) == Rule.FLAT:
        yaw = attitude_of(*axes)[2]
        verdict = judge(
            film.faces[first:last], row - first, film.bodies[first:last], eye[0], eye[1], yaw, framing.frame[0]
        )
        return verdict == COVERED and first_blocker(film.faces, row, task.walls, -1, eye[0], eye[1], TOLERANCE) < 0
    top = framing.traits[track, TRAIT.height]
    write_panel(film.faces, row, False, top - framing.traits[track, TRAIT.feature_height], top, screens.work[0])
    if not in_frustum(screens.work, 0, eye, axes, framing.frame[1]):  # the cheapest test, which most fail
        return False
    verdict = judge_in_frame(screens.work, framing.traits[track:], 0, eye, axes, framing.frame[1])
    return verdict == COVERED and not is_screened(screens, framing.bodies[first:last], row - first, eye)


@leaf
def is_assigned(episodes: Episodes, number: int, track: int) -> bool:
    found = False
    for place in range(episodes.assigned.shape[1]):
        found |= episodes.assigned[number, place] == track
    return found


@leaf
def _dangers(task: Task, framing: FramingTask, episodes: Episodes, number: int) -> tuple[bool, bool]:
    """Whether a drone touches a person or another drone, and whether it is within a person's stand-off."""
    body, film, step = episodes.bodies[number], task.film, episodes.counters[number, fields.FILM_STEP]
    has_hit = too_near = False
    for row in range(film.starts[step], film.starts[step + 1]):
        gap, above = (
            length(film.poses[row, 0] - body[BODY.x], film.poses[row, 1] - body[BODY.y]),
            body[BODY.z] - framing.bodies[row, TOP],
        )
        if gap < task.distances.stand_off + film.poses[row, 3]:
            too_near |= length(gap, max(above, 0.0)) < task.distances.stand_off
            is_level = above < task.build.half_height
            has_hit |= (
                is_level and distance_to_segment(film.bodies, row, body[BODY.x], body[BODY.y]) < task.build.radius
            )
    leader = number - number % framing.team
    for other in range(leader, leader + framing.team):
        mate = episodes.bodies[other]
        is_level = other != number and abs(mate[BODY.z] - body[BODY.z]) < 2 * task.build.half_height
        has_hit |= is_level and length(mate[BODY.x] - body[BODY.x], mate[BODY.y] - body[BODY.y]) < 2 * task.build.radius
    return has_hit, too_near


@leaf
def judge_team(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, leader: int, work: Workspace
) -> None:
    """Write the outcomes of the episode whose first drone is `leader`. One drone's end is everyone's."""
    film, step, team = task.film, episodes.counters[leader, fields.FILM_STEP], range(leader, leader + framing.team)
    present = covered = 0
    for number in team:
        episodes.outcomes[number, fields.HINT] = 0.0
    for row in range(film.starts[step], film.starts[step + 1]):
        if framing.is_fleet or is_assigned(episodes, leader, film.tracks[row]):
            coverer = NOBODY
            for number in team:
                camera = camera_of(episodes.bodies[number], drones.cameras[number])
                if coverer != SEVERAL and covers(task, framing, work.screens, step, row, camera):
                    coverer = number if coverer == NOBODY else SEVERAL
            present, covered = present + 1, covered + (coverer != NOBODY)
            if coverer >= 0:
                episodes.outcomes[coverer, fields.HINT] += 1
    has_ended = False
    for number in team:
        episodes.outcomes[number, fields.COVERAGE] = covered / (
            USUAL_CATCH if task.has_moving_posts else max(present, 1)
        )
        has_hit, too_near = _dangers(task, framing, episodes, number)
        settle_step(task, episodes, number, has_hit, too_near)
        has_ended |= episodes.outcomes[number, fields.TERMINATED] > 0
    for number in team:
        episodes.outcomes[number, fields.TERMINATED] = has_ended
        episodes.outcomes[number, fields.TRUNCATED] *= not has_ended

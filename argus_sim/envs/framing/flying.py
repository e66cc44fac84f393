"""One v1 step, by the very kernels that a Client runs in a mission, either side of the physics."""

import math

from argus_core.client import odometry as state
from argus_core.client.memory import SIGHTING_NOISE, remember
from argus_core.client.navigator import eased, sticks
from argus_core.client.policy.action import HELM, steer
from argus_core.client.policy.picture import observe_alone
from argus_core.client.policy.team_picture import MATE, note_habit, observe_in_team
from argus_core.client.safety import NO_LEASH, PARTNER, Leash, safe_velocity
from argus_core.client.stand_off import ESCAPE_SECONDS, escape_height, is_closed_on, keep_in_the_way
from argus_core.client.traffic import add_disc, add_person
from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.mounts import pitched_up
from argus_core.geometry.space import attitude_of, body_axes
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import ATTITUDE, ESTIMATE
from argus_core.model.signals import TICK
from argus_sim.envs.episodes import FILM_STEP, SIGHTED, STEPS, Episodes, roll
from argus_sim.envs.framing.judging import camera_of, judge_team
from argus_sim.envs.framing.stage import Bench, Gear, Stage
from argus_sim.envs.framing.starting import begin_team
from argus_sim.envs.stepping import add_remembered, count_step, fly_substep
from argus_sim.envs.task import Task
from argus_sim.twin import blow
from argus_sim.vehicle.autopilot import SUBSTEPS, axes_of
from argus_sim.vehicle.gimbal import stabilised_attitude, turn_gimbal
from argus_sim.vehicle.sensors import NAVDATA_NOISE, NOISE_SCALE, read_navdata
from argus_sim.vehicle.view_sensor import sight_one

HABIT_STEPS = 10
DRONES_PER_BLOCK = 16


@leaf
def leash_of(task: Task, stage: Stage, episodes: Episodes, number: int) -> Leash:
    return (
        NO_LEASH if stage.is_fleet else (episodes.anchors[number, 0], episodes.anchors[number, 1], task.distances.leash)
    )


@leaf
def _write_discs(task: Task, stage: Stage, episodes: Episodes, number: int, discs: Floats) -> int:
    counters, count, leader = episodes.counters[number], 0, number - number % stage.team
    if not stage.is_fleet:
        return add_remembered(episodes.memory[number], counters[STEPS] * TICK, task.distances, discs, 0)
    for row in range(stage.heard_starts[counters[FILM_STEP]], stage.heard_starts[counters[FILM_STEP] + 1]):
        person = stage.heard[row]
        x, y, vx, vy = person[ESTIMATE.x], person[ESTIMATE.y], person[ESTIMATE.vx], person[ESTIMATE.vy]
        count = add_person(discs, count, x, y, vx, vy, person[ESTIMATE.width], task.distances)
    for other in range(leader, leader + stage.team):
        if other != number:
            mate = episodes.odometry[other]
            disc = mate[state.X], mate[state.Y], mate[state.VX], mate[state.VY], task.distances.separation
            count = add_disc(discs, count, disc, PARTNER)
    return count


@leaf
def _command(task: Task, stage: Stage, episodes: Episodes, gear: Gear, number: int, bench: Bench) -> None:
    """Turn the action into sticks, as a pilot does: through the safety layer, and up over anyone who closes in."""
    odometry, helm, limits = episodes.odometry[number], episodes.helms[number], task.limits
    time, stand_off = episodes.counters[number, STEPS] * TICK, task.distances.stand_off
    vx, vy, yaw_rate, tilt = steer(odometry, stage.kit, episodes.actions[number], helm)
    if tilt < limits.tilt:
        vx, vy = eased(odometry, limits, vx, vy, tilt)
    discs = bench.discs[: _write_discs(task, stage, episodes, number, bench.discs)]
    must_escape = is_closed_on(odometry, discs, stand_off)
    discs = discs[: keep_in_the_way(discs, odometry[state.Z] - stage.tallest, stand_off)]
    leash = leash_of(task, stage, episodes, number)
    vx, vy, is_hemmed_in = safe_velocity(odometry, vx, vy, limits, task.layer.limits, discs, leash, bench.limits)
    if must_escape or is_hemmed_in:
        gear.escapes[number] = time + ESCAPE_SECONDS
    z = max(helm[HELM.height], escape_height(stage.tallest, stand_off) * (time < gear.escapes[number]))
    command = episodes.commands[number]
    command[0], command[1] = 1.0, 0.0
    command[2], command[3], command[4], command[5] = sticks(odometry, limits, vx, vy, yaw_rate, z)
    if stage.kit.has_gimbal:
        cancels_tilt = stage.kit.half_tall > 0 and not stage.kit.is_stabilised
        nose_down = -math.asin(axes_of(episodes.bodies[number])[0][2]) if cancels_tilt else 0.0
        turn_gimbal(stage.joints, gear.gimbals[number], helm[HELM.pitch] + nose_down, helm[HELM.pan], TICK)


@leaf
def _sense(task: Task, stage: Stage, episodes: Episodes, gear: Gear, number: int, bench: Bench) -> None:
    """After the physics: point the camera, and read the sensors."""
    body, board, quirks = episodes.bodies[number], episodes.boards[number], episodes.quirks[number]
    counters, odometry, weather = episodes.counters[number], episodes.odometry[number], episodes.weather[number]
    time, step = counters[STEPS] * TICK, counters[FILM_STEP]
    noise = task.normals[math.floor(roll(counters) * (len(task.normals) - 64)) :]
    tilt_right, tilt_forward, heading, altitude, forward, left = read_navdata(
        body, board, task.build, quirks, noise, TICK
    )
    state.integrate(odometry, time, True, tilt_right, tilt_forward, heading, altitude, forward, left)
    blow(board, (weather[0], weather[1]), weather[2], noise[NAVDATA_NOISE:], TICK)
    axes, noise = axes_of(body), noise[NAVDATA_NOISE + 2 :]
    yaw = math.atan2(axes[0][1], axes[0][0])
    if stage.kit.is_stabilised:
        roll_right, pitch, look = stabilised_attitude(stage.joints, gear.gimbals[number], *attitude_of(*axes))
        axes = body_axes(roll_right, -pitch, look)
    elif stage.kit.has_gimbal:
        axes = pitched_up(axes, gear.gimbals[number, ATTITUDE.pitch])
    for axis in range(3):
        gear.cameras[number, axis, 0], gear.cameras[number, axis, 1], gear.cameras[number, axis, 2] = axes[axis]
    if stage.is_fleet:
        error, yaw_error = stage.fix_noise
        x, y = body[0] + error * noise[0], body[1] + error * noise[1]
        state.apply_fix(odometry, time, x, y, yaw + yaw_error * noise[2], error, yaw_error, False)
        return
    remember(
        episodes.memory[number], odometry, time - TICK, episodes.sightings[number, : counters[SIGHTED]], SIGHTING_NOISE
    )
    film, first, last = task.film, task.film.starts[step], task.film.starts[step + 1]
    counters[SIGHTED] = sight_one(
        (film.poses[first:last], film.faces[first:last], stage.bodies[first:last]),
        bench.screens,
        camera_of(body, gear.cameras[number]),
        yaw,
        stage.frame,
        quirks[NOISE_SCALE],
        noise,
        episodes.sightings[number],
    )


@step_kernel
def _observe_team(task: Task, stage: Stage, episodes: Episodes, gear: Gear, leader: int, bench: Bench) -> None:
    step, team = episodes.counters[leader, FILM_STEP], range(leader, leader + stage.team)
    people = stage.heard[stage.heard_starts[step] : stage.heard_starts[step + 1]]
    for number in team:
        for other in team:
            if other != number:
                said, mate = episodes.odometry[other], bench.mates[other - leader - (other > number)]
                look = said[state.YAW] + episodes.helms[other, HELM.pan]
                mate[MATE.x], mate[MATE.y], mate[MATE.z] = said[state.X], said[state.Y], said[state.Z]
                mate[MATE.vx], mate[MATE.vy] = said[state.VX], said[state.VY]
                mate[MATE.look_cos], mate[MATE.look_sin] = math.cos(look), math.sin(look)
        observe_in_team(
            episodes.odometry[number],
            people,
            0.0,
            bench.mates,
            gear.habits[leader],
            (task.layer.limits, stage.sight_walls),
            stage.kit,
            episodes.actions[number],
            episodes.helms[number],
            bench.known,
            episodes.observations[number],
        )


@leaf
def _observe(task: Task, stage: Stage, episodes: Episodes, gear: Gear, leader: int, is_due: bool, bench: Bench) -> None:
    steps, step = episodes.counters[leader, STEPS], episodes.counters[leader, FILM_STEP]
    if stage.is_fleet and steps and steps % HABIT_STEPS == 0:
        heard = stage.heard[stage.heard_starts[step] : stage.heard_starts[step + 1]]
        note_habit(gear.habits[leader], heard, HABIT_STEPS * TICK)
    if is_due and stage.is_fleet:
        _observe_team(task, stage, episodes, gear, leader, bench)
    elif is_due:
        observe_alone(
            episodes.odometry[leader],
            episodes.memory[leader],
            steps * TICK,
            (task.layer.limits, stage.sight_walls),
            leash_of(task, stage, episodes, leader),
            stage.kit,
            episodes.actions[leader],
            episodes.helms[leader],
            bench.known,
            episodes.observations[leader],
        )


@step_kernel
def advance_teams(
    task: Task,
    stage: Stage,
    episodes: Episodes,
    gear: Gear,
    share: tuple[int, int],
    resetting: Bools,
    stepping: Bools,
    observes: bool,
    bench: Bench,
) -> bool:
    """No episode may both reset and step. Returns whether each that was to begin found a place to."""
    # Each stage is done for a few episodes in turn, so that the processor can overlap them.
    team, block = stage.team, max(1, DRONES_PER_BLOCK // stage.team)
    for first in range(share[0], share[1], block):
        last = min(first + block, share[1])
        for number in range(first * team, last * team):
            if stepping[number // team]:
                _command(task, stage, episodes, gear, number, bench)
                count_step(task, episodes.counters[number])
        for _ in range(SUBSTEPS):
            for episode in range(first, last):
                for number in range(episode * team, (episode + stepping[episode]) * team):
                    fly_substep(task, episodes, number)
        for episode in range(first, last):
            if resetting[episode] and not begin_team(task, stage, episodes, gear, episode * team, bench):
                return False
            for number in range(episode * team, (episode + (stepping[episode] or resetting[episode])) * team):
                _sense(task, stage, episodes, gear, number, bench)
        for episode in range(first, last):
            if stepping[episode] or resetting[episode]:
                judge_team(task, stage, episodes, gear, episode * team, bench)
                _observe(task, stage, episodes, gear, episode * team, observes, bench)
    return True

"""One v1 step, by the very kernels that a Client runs in a mission, either side of the physics."""

import math

from argus_core.client import odometry as state
from argus_core.client.flight_step import Around, Wish, flight_step
from argus_core.client.memory import remember
from argus_core.client.policy.action import HELM, steer
from argus_core.client.policy.picture import observe_alone
from argus_core.client.policy.team_picture import MATE, note_habit, observe_in_team
from argus_core.client.safety import NO_LEASH, Leash, paid_out
from argus_core.client.traffic import Traffic, write_discs
from argus_core.geometry.compiled import leaf, step_kernel
from argus_core.geometry.mounts import pitched_up
from argus_core.geometry.space import attitude_of, body_axes
from argus_core.model.arrays import Bools, Floats, Ints
from argus_core.model.columns import ATTITUDE, PEER
from argus_core.model.signals import TICK, Phase
from argus_sim.envs.episodes import FILM_STEP, SIGHTED, STEPS, Episodes, roll
from argus_sim.envs.framing.arrays import FOOTPRINT_STEPS, FramingState, FramingTask, Workspace
from argus_sim.envs.framing.judging import camera_of, judge_team
from argus_sim.envs.framing.posting import PLAN_STEPS, plan_again
from argus_sim.envs.framing.starting import begin_team
from argus_sim.envs.stepping import add_remembered, count_step, fly_substep, hold_sticks
from argus_sim.envs.task import Task
from argus_sim.twin import blow
from argus_sim.vehicle.autopilot import SUBSTEPS, axes_of
from argus_sim.vehicle.columns import BODY
from argus_sim.vehicle.gimbal import stabilised_attitude, turn_gimbal
from argus_sim.vehicle.sensors import NAVDATA_NOISE, NOISE_SCALE, read_navdata
from argus_sim.vehicle.view_sensor import sight_one

HABIT_STEPS = 10
DRONES_PER_BLOCK = 16
FLYING = int(Phase.FLYING)


@leaf
def leash_of(task: Task, framing: FramingTask, episodes: Episodes, number: int) -> Leash:
    return (
        NO_LEASH
        if framing.is_fleet
        else (episodes.anchors[number, 0], episodes.anchors[number, 1], task.distances.leash)
    )


@leaf
def _heard(framing: FramingTask, episodes: Episodes, number: int) -> slice:
    """The rows of the estimates of people that have reached a drone of a fleet."""
    step = max(episodes.counters[number, FILM_STEP] - framing.link_steps, 0)
    return slice(framing.heard_starts[step], framing.heard_starts[step + 1])


@leaf
def _arrived(framing: FramingTask, episodes: Episodes, number: int) -> int:
    """The place in the ring of the last word that has reached a drone from its teammates."""
    return int(episodes.counters[number, STEPS] + 1) % (framing.link_steps + 1)


@leaf
def _tell_teammates(framing: FramingTask, episodes: Episodes, drones: FramingState, number: int) -> None:
    odometry, steps = episodes.odometry[number], episodes.counters[number, STEPS]
    look, newest = odometry[state.YAW] + episodes.helms[number, HELM.pan], steps % (framing.link_steps + 1)
    for word in drones.said[number, newest : newest + 1 if steps else framing.link_steps + 1]:
        word[MATE.x], word[MATE.y], word[MATE.z] = odometry[state.X], odometry[state.Y], odometry[state.Z]
        word[MATE.vx], word[MATE.vy] = odometry[state.VX], odometry[state.VY]
        word[MATE.look_cos], word[MATE.look_sin] = math.cos(look), math.sin(look)


@leaf
def _write_discs(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, number: int, work: Workspace
) -> int:
    time, own, age = episodes.counters[number, STEPS] * TICK, number % framing.team, framing.link_steps * TICK
    if not framing.is_fleet:
        return add_remembered(episodes.memory[number], time, task.distances, work.discs, 0)
    for other, peer in enumerate(work.roster):
        said = drones.said[number - own + other, _arrived(framing, episodes, number)]
        peer[PEER.x], peer[PEER.y], peer[PEER.vx], peer[PEER.vy] = (
            said[MATE.x],
            said[MATE.y],
            said[MATE.vx],
            said[MATE.vy],
        )
        peer[PEER.phase], peer[PEER.listening], peer[PEER.known_at] = FLYING, 1.0, time - age
    traffic = Traffic(framing.heard[_heard(framing, episodes, number)], age, work.roster, own, (0.0, 0.0))
    return write_discs(work.discs, traffic, time, episodes.odometry[number, state.Z], task.distances)


@leaf
def _command(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, number: int, work: Workspace
) -> None:
    odometry, helm = episodes.odometry[number], episodes.helms[number]
    vx, vy, yaw_rate, tilt = steer(odometry, framing.itself, episodes.actions[number], helm)
    leash = leash_of(task, framing, episodes, number)
    leash = paid_out(leash, odometry[state.X], odometry[state.Y]) if task.has_moving_posts else leash
    wish = Wish(vx, vy, yaw_rate, helm[HELM.height], tilt, leash, False, False, False)
    discs = work.discs[: _write_discs(task, framing, episodes, drones, number, work)]
    note = episodes.counters[number, FILM_STEP] // FOOTPRINT_STEPS
    footprints = framing.footprints[framing.footprint_starts[note] : framing.footprint_starts[note + 1]]
    around = Around(task.layer.limits, task.layer.fence, discs, footprints, 0.0, 0.0, framing.pace, False)
    sticks, _, escape_seconds = flight_step(
        odometry, framing.envelope, around, wish, drones.escapes[number], work.limits
    )
    drones.escapes[number] = escape_seconds - TICK
    hold_sticks(episodes.commands[number], sticks)
    if framing.itself.has_gimbal:
        pitch = helm[HELM.pitch] + framing.cancels_tilt * drones.nose_down[number]
        turn_gimbal(framing.joints, drones.gimbals[number], pitch, helm[HELM.pan], TICK)


@leaf
def _sense(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, number: int, work: Workspace
) -> None:
    """After the physics: point the camera, and read the sensors."""
    body, board, quirks = episodes.bodies[number], episodes.boards[number], episodes.quirks[number]
    counters, odometry, weather = episodes.counters[number], episodes.odometry[number], episodes.weather[number]
    time, step = counters[STEPS] * TICK, counters[FILM_STEP]
    noise = task.normals[math.floor(roll(counters) * (len(task.normals) - 64)) :]
    tilt_right, tilt_forward, heading, altitude, forward, left = read_navdata(
        body, board, task.build, quirks, noise, TICK
    )
    state.integrate(odometry, time, True, tilt_right, tilt_forward, heading, altitude, forward, left)
    drones.nose_down[number] = tilt_forward
    blow(board, (weather[0], weather[1]), weather[2], noise[NAVDATA_NOISE:], TICK)
    axes, noise = axes_of(body), noise[NAVDATA_NOISE + 2 :]
    yaw = math.atan2(axes[0][1], axes[0][0])
    if framing.itself.is_stabilised:
        roll_right, pitch, look = stabilised_attitude(framing.joints, drones.gimbals[number], *attitude_of(*axes))
        axes = body_axes(roll_right, -pitch, look)
    elif framing.itself.has_gimbal:
        axes = pitched_up(axes, drones.gimbals[number, ATTITUDE.pitch])
    for axis in range(3):
        drones.cameras[number, axis, 0], drones.cameras[number, axis, 1], drones.cameras[number, axis, 2] = axes[axis]
    if framing.is_fleet:
        error, yaw_error = framing.fix_noise
        x, y = body[BODY.x] + error * noise[0], body[BODY.y] + error * noise[1]
        state.apply_fix(odometry, time, x, y, yaw + yaw_error * noise[2], error, yaw_error, False)
        _tell_teammates(framing, episodes, drones, number)
        return
    sensor, sightings = framing.sensor, episodes.sightings[number]
    remember(episodes.memory[number], odometry, time - TICK, sightings[: counters[SIGHTED]], sensor.expected)
    if counters[STEPS] % sensor.period:
        counters[SIGHTED] = 0
        return
    film, first, last = task.film, task.film.starts[step], task.film.starts[step + 1]
    counters[SIGHTED] = sight_one(
        (film.poses[first:last], film.faces[first:last], framing.bodies[first:last]),
        work.screens,
        camera_of(body, drones.cameras[number]),
        yaw,
        framing.frame,
        (sensor.deviations, quirks[NOISE_SCALE]),
        noise,
        sightings,
    )
    if sensor.miss_rate:  # one that misses nobody rolls no dice, so its seeds keep their episodes
        _miss_some(sightings, counters, sensor.miss_rate)


@leaf
def _miss_some(sightings: Floats, counters: Ints, miss_rate: float) -> None:
    noticed = 0
    for row in range(counters[SIGHTED]):
        for column, value in enumerate(sightings[row]):
            sightings[noticed, column] = value
        noticed += roll(counters) >= miss_rate
    counters[SIGHTED] = noticed


@step_kernel
def _observe_team(
    task: Task, framing: FramingTask, episodes: Episodes, drones: FramingState, leader: int, work: Workspace
) -> None:
    people, team = framing.heard[_heard(framing, episodes, leader)], range(leader, leader + framing.team)
    for number in team:
        for other in team:
            for column, value in enumerate(drones.said[other, _arrived(framing, episodes, number)]):
                if other != number:
                    work.mates[other - leader - (other > number), column] = value
        observe_in_team(
            episodes.odometry[number],
            people,
            framing.link_steps * TICK,
            work.mates,
            drones.habits[leader],
            (task.layer.limits, framing.sight_walls),
            framing.itself,
            episodes.actions[number],
            episodes.helms[number],
            work.known,
            episodes.observations[number],
        )


@leaf
def _observe(
    task: Task,
    framing: FramingTask,
    episodes: Episodes,
    drones: FramingState,
    leader: int,
    is_due: bool,
    work: Workspace,
) -> None:
    steps = episodes.counters[leader, STEPS]
    if framing.is_fleet and steps and steps % HABIT_STEPS == 0:
        note_habit(drones.habits[leader], framing.heard[_heard(framing, episodes, leader)], HABIT_STEPS * TICK)
    if is_due and framing.is_fleet:
        _observe_team(task, framing, episodes, drones, leader, work)
    elif is_due:
        observe_alone(
            episodes.odometry[leader],
            episodes.memory[leader],
            steps * TICK,
            (task.layer.limits, framing.sight_walls),
            leash_of(task, framing, episodes, leader),
            framing.itself,
            episodes.actions[leader],
            episodes.helms[leader],
            work.known,
            episodes.observations[leader],
        )


@step_kernel
def advance_teams(
    task: Task,
    framing: FramingTask,
    episodes: Episodes,
    drones: FramingState,
    share: tuple[int, int],
    resetting: Bools,
    stepping: Bools,
    observes: bool,
    work: Workspace,
) -> bool:
    """No episode may both reset and step. Returns whether each that was to begin found a place to."""
    # Each stage is done for a few episodes in turn, so that the processor can overlap them.
    team, block = framing.team, max(1, DRONES_PER_BLOCK // framing.team)
    for first in range(share[0], share[1], block):
        last = min(first + block, share[1])
        for number in range(first * team, last * team):
            if stepping[number // team]:
                _command(task, framing, episodes, drones, number, work)
                count_step(task, episodes.counters[number])
        for _ in range(SUBSTEPS):
            for episode in range(first, last):
                for number in range(episode * team, (episode + stepping[episode]) * team):
                    fly_substep(task, episodes, number)
        for episode in range(first, last):
            if resetting[episode] and not begin_team(task, framing, episodes, drones, episode * team, work):
                return False
            for number in range(episode * team, (episode + (stepping[episode] or resetting[episode])) * team):
                _sense(task, framing, episodes, drones, number, work)
        for episode in range(first, last):
            if stepping[episode] or resetting[episode]:
                if task.has_moving_posts and episodes.counters[episode, STEPS] % PLAN_STEPS == PLAN_STEPS - 1:
                    plan_again(task, framing, episodes, drones, episode, work)
                judge_team(task, framing, episodes, drones, episode * team, work)
                _observe(task, framing, episodes, drones, episode * team, observes, work)
    return True

"""Who can play an episode of a single environment: hovering, the rule, the teacher, or a trained policy."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import gymnasium
import numpy as np

from argus_core.client.policy.action import ACTION, HELM
from argus_core.client.policy.energy import FLAT, energy_action
from argus_core.client.policy.follower import Follower
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.network import Network, policy_path
from argus_core.flight.briefing import Briefing
from argus_core.mission.clients import local_policy
from argus_core.model.arrays import Floats
from argus_core.model.background import done_at_once
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_sim.envs.episodes import STEPS
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.framing.teacher import Teacher
from argus_sim.envs.single import LocalTrackingEnv

Player = Callable[[], Floats]  # gives the action for the environment as it now is
UNTRAINED = ("hover", "energy", "teacher")
TEACHER_PERIOD, TEACHER_TRIES = 3, 300


def network_of(name: str, version: int) -> Network | None:
    """Under v0, `learned` is the policy that was trained there."""
    return None if name in UNTRAINED or _is_class(name) else Network(policy_path(_source(name, version)))


def version_for(names: Sequence[str]) -> int:
    """The first version of the environment that all of them can play."""
    networks = [network_of(name, version=0) for name in names]
    return int(
        "teacher" in names
        or any(map(_is_class, names))
        or any(network and network.contract.version for network in networks)
    )


def _source(name: str, version: int) -> str:
    return "learned-v0" if name == "learned" and not version else name


def _is_class(name: str) -> bool:
    return ":" in name and not name.lower().endswith(".onnx")


def _policy_of(source: str, world: World) -> LearnedPolicy | None:
    if _is_class(source):
        return local_policy(world.model_copy(update={"policy": source}), Briefing.of(world), 0, done_at_once)
    return LearnedPolicy(source, world.fleet)


def player_of(name: str, env: LocalTrackingEnv) -> Player:
    arena, episodes, version = env.arena, env.arena.episodes, env.arena.contract.version
    policy = None if name in UNTRAINED else _policy_of(_source(name, version), arena.world)
    if not version and (name == "teacher" or (policy and policy.contract.version)):
        raise InputError(f"{name}: needs the v1 environment; give --env v1")
    if name == "hover":  # with the gimbal left as it was
        return lambda: episodes.actions[0] * (np.arange(arena.contract.actions) == ACTION.pitch)
    if isinstance(arena, Flights):
        act = _teacher(arena) if name == "teacher" else _follower(arena, policy)
    else:
        act = _flat_player(env, policy)

    def play() -> Floats:
        if policy:
            if not episodes.counters[0, STEPS]:
                policy.restart()
            policy.look(episodes.counters[0, STEPS] * TICK, env.eye.frame if env.eye else None)
        return act()

    return play


def steps_of(env: gymnasium.Env[Any, Any], play: Player) -> Iterator[tuple[Any, ...]]:
    """To the episode's end: each action, and then the five things that `env.step` returns for it."""
    terminated = truncated = False
    while not (terminated or truncated):
        action = play()
        observation, reward, terminated, truncated, info = env.step(action)
        yield action, observation, reward, terminated, truncated, info


def _flat_player(env: LocalTrackingEnv, policy: LearnedPolicy | None) -> Player:
    task = env.arena.task

    def act() -> Floats:
        seen = env.arena.episodes.observations[0].astype(np.float32).astype(float)
        action = policy.step(lambda: seen) if policy else None
        return energy_action(seen, task.watts, task.limits.reaction, FLAT) if action is None else action

    return act


def _follower(flights: Flights, policy: LearnedPolicy | None) -> Player:
    """The very code that a Client flies."""
    episodes, leash = flights.episodes, flights.task.distances.leash
    follower = Follower(
        Briefing.of(flights.world), flights.world.drones[0], episodes.odometry[0], episodes.memory[0], policy
    )

    def act() -> Floats:
        (x, y), last = episodes.anchors[0].tolist(), episodes.actions[0]
        time = float(episodes.counters[0, STEPS] * TICK)
        return follower.action(time, (x, y, leash), last, episodes.helms[0], episodes.helms[0, HELM.pitch])

    return act


def _teacher(flights: Flights) -> Player:
    teacher = Teacher(flights, TEACHER_PERIOD, TEACHER_TRIES)

    def act() -> Any:
        is_due = flights.episodes.counters[0, STEPS] % TEACHER_PERIOD == 0
        return teacher.actions()[0] if is_due else flights.episodes.actions[0].copy()

    return act

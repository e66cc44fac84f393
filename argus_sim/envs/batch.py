"""What every environment is a face of: a batch of episodes, with a row for each drone."""

import copy
from typing import Any, Self

import numpy as np

from argus_core.client.policy.contract import LOCAL_V1, Contract
from argus_core.geometry.compiled import in_parallel
from argus_core.geometry.mounts import body_mounted
from argus_core.model.arrays import Bools, Floats, TargetPoses
from argus_core.model.columns import DRONE
from argus_core.model.cores import thread_count
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.envs.episodes import DICE, FILM_STEP, Episodes
from argus_sim.envs.stepping import NO_START
from argus_sim.envs.task import Task
from argus_sim.vehicle.kinds import Kind, write_poses

LEAST_SHARE = 32  # drones, for a thread to be worth waking


class Batch:
    hint = "depth"  # the name of the outcome that is no part of the reward

    def __init__(
        self, world: World, task: Task, ids: tuple[str, ...], contract: Contract, count: int, team: int
    ) -> None:
        """`count` episodes of `team` drones each."""
        if task.has_moving_posts and contract != LOCAL_V1:
            raise InputError("moving_posts: is for Argus/LocalTracking-v1 alone")
        self.world = world.model_copy(update={"fleet": world.fleet.model_copy(update={"size": team})})
        self.task, self.contract, self.count, self.team = task, contract, count, team
        self.episodes = Episodes.blank(count * team, contract)
        self.ids = ids
        edges = np.linspace(0, count, max(1, min(thread_count(), count, count * team // LEAST_SHARE)) + 1).astype(int)
        self._shares = list(zip(range(len(edges)), edges.tolist(), edges[1:].tolist(), strict=False))

    @property
    def targets(self) -> TargetPoses:
        """Of the first episode."""
        film, step = self.task.film, self.episodes.counters[0, FILM_STEP]
        rows = slice(film.starts[step], film.starts[step + 1])
        return TargetPoses(
            tuple(self.ids[track] for track in film.tracks[rows]), np.ascontiguousarray(film.poses[rows, :4])
        )

    @property
    def poses(self) -> Floats:
        episodes, poses = self.episodes, np.zeros((len(self.episodes.bodies), len(DRONE)))
        kind = Kind(np.arange(len(poses)), self.task.build, self.task.limits)
        write_poses(kind, episodes.bodies, episodes.boards, (0.0, 0.0), poses)
        return poses

    @property
    def attitudes(self) -> Floats:
        """Of the cameras."""
        return body_mounted(self.poses)

    def verdicts(self) -> dict[str, np.ndarray]:
        """What `info` says of each person, with a row for each episode."""
        return {}

    def reset(self, random: np.random.Generator) -> None:
        self.episodes.counters[:, DICE] = [random.integers(2**62) for _ in self.episodes.counters]
        self.advance(np.ones(self.count, bool), np.zeros(self.count, bool))

    def step(self, actions: Floats) -> None:
        self.episodes.actions[:] = actions
        self.advance(np.zeros(self.count, bool), np.ones(self.count, bool))

    def advance(self, resetting: Bools, stepping: Bools) -> None:
        """Begin some episodes anew, and take a step of some others."""
        if not all(in_parallel(lambda share: self._advance_share(*share, resetting, stepping), self._shares)):
            raise InputError(NO_START)

    def close(self) -> None:
        pass

    def _advance_share(self, thread: int, first: int, last: int, resetting: Bools, stepping: Bools) -> bool:
        """Returns whether each that was to begin found a place to."""
        raise NotImplementedError

    def _constants(self) -> tuple[object, ...]:
        return self.world, self.task, self.ids

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Copies share what never changes, which is nearly all of the memory."""
        memo.update({id(part): part for part in self._constants()})
        memo[id(self)] = twin = object.__new__(type(self))
        twin.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return twin

    def __setstate__(self, state: Any) -> None:
        self.__dict__.update(state)

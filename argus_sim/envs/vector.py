"""`gymnasium.make_vec`: many episodes in one compiled step, on the twin's own airframe and controller."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from argus_core.formats.overrides import Overrides
from argus_core.geometry.compiled import in_parallel, kernel, leaf
from argus_core.model.arrays import Bools, Floats
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.envs.episodes import DEPTH, DICE, TERMINATED, TRUNCATED, Episodes, Scratch, begin
from argus_sim.envs.stepping import NO_START, REWARD_TERMS, checked_actions, command, sense
from argus_sim.envs.task import Task, action_box, make_task, observation_box
from argus_sim.vehicle.autopilot import MASS, SUBSTEPS, wrench
from argus_sim.vehicle.rigid_body import advance

Observations = NDArray[np.float32]
EPISODES_PER_TASK = 128


class LocalTrackingVectorEnv(VectorEnv[Observations, Observations, Any]):
    """An episode that ends is reset on the next step, whose action is ignored: Gymnasium's default."""

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self, num_envs: int = 1, world: World | str | Path = "plaza", overrides: Overrides = (), **options: Any
    ) -> None:
        if options.pop("images", False) or options.pop("render_mode", None):
            raise InputError('images and rendering need PyBullet: give make_vec vectorization_mode="sync" or "async"')
        self.num_envs = num_envs
        self.task = make_task(world, overrides, options)[1]
        self.single_observation_space = observation_box()
        self.single_action_space = action_box()
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.episodes = Episodes.blank(num_envs)
        self._has_ended = np.ones(num_envs, bool)
        firsts = range(0, num_envs, EPISODES_PER_TASK)
        self._shares = [(first, min(first + EPISODES_PER_TASK, num_envs), Scratch.of(self.task)) for first in firsts]

    def reset(
        self, *, seed: int | Sequence[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        """Copy i with seed s plays the episode of a single environment with seed s + i."""
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), bool)
        if seed is not None or not self.episodes.counters[:, DICE].any():
            first = int(self.np_random.integers(2**31)) if seed is None else seed
            seeds = first if isinstance(first, Sequence) else range(first, first + self.num_envs)
            for number in np.flatnonzero(chosen).tolist():
                self.episodes.counters[number, DICE] = np.random.default_rng(seeds[number]).integers(2**62)
        self._run(chosen, stepping=False)
        self._has_ended &= ~chosen
        return self.episodes.observations.astype(np.float32), {}

    def step(self, actions: Observations) -> tuple[Observations, Floats, Bools, Bools, dict[str, Any]]:
        self.episodes.actions[:] = checked_actions(actions, (self.num_envs, 3))
        self._run(self._has_ended, stepping=True)
        outcomes = self.episodes.outcomes.T * ~self._has_ended
        stepped = ~self._has_ended
        terminated, truncated = outcomes[TERMINATED] > 0, outcomes[TRUNCATED] > 0
        self._has_ended = terminated | truncated
        info = dict(zip(REWARD_TERMS, outcomes, strict=False), depth=outcomes[DEPTH])
        info |= {f"_{key}": stepped for key in info}
        return self.episodes.observations.astype(np.float32), outcomes[:3].sum(axis=0), terminated, truncated, info

    def _run(self, resetting: Bools, stepping: bool) -> None:
        def work(share: tuple[int, int, Scratch]) -> bool:
            return _advance_all(self.task, self.episodes, share[0], share[1], resetting, stepping, share[2])

        if not all(in_parallel(work, self._shares)):
            raise InputError(NO_START)


@kernel
def _advance_all(
    task: Task, episodes: Episodes, first: int, last: int, resetting: Bools, stepping: bool, scratch: Scratch
) -> bool:
    nobody = np.zeros((0, 6))
    for number in range(first, last):
        if resetting[number]:
            if not begin(task, episodes, number, -1, nobody, scratch):
                return False
            sense(task, episodes, number, scratch)
        elif stepping:
            _advance_one(task, episodes, number, nobody, scratch)
    return True


@leaf
def _advance_one(task: Task, episodes: Episodes, number: int, nobody: Floats, scratch: Scratch) -> None:
    command(task, episodes, number, nobody, scratch)
    body, board, sticks = episodes.bodies[number], episodes.boards[number], episodes.commands[number]
    for _ in range(SUBSTEPS):
        force, torque = wrench(body, board, sticks, task.build, task.limits)
        advance(body, board[MASS], task.build.inertia, force, torque)
    sense(task, episodes, number, scratch)

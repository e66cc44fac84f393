"""`gymnasium.make_vec`: many episodes in one compiled step."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from argus_core.formats.overrides import Overrides
from argus_core.model.arrays import Bools, Floats
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.common import PlainSpec, mention_v1
from argus_sim.envs.episodes import DICE, HINT, STEPS, TERMINATED, TRUNCATED
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.stepping import REWARD_TERMS, checked_actions
from argus_sim.envs.task import Task, action_box, make_task, observation_box
from argus_sim.envs.top_view import RENDER_METADATA, TopView
from argus_sim.envs.v0.compiled import CompiledV0

Observations = NDArray[np.float32]


class LocalTrackingVectorEnv(PlainSpec, VectorEnv[Observations, Observations, Any]):
    """v0; new work should take v1.

    By default an episode that ends is reset on the next step, whose action is ignored, as in Gymnasium.

    Args:
        num_envs: The number of copies, which is the first axis of every array.
        world: A bundled world's name, a file, or a loaded world.
        overrides: Keys to change in a name's or file's world, as in `load_world`.
        max_episode_steps: After which an episode is truncated; each is 0.1 s.
        autoreset_mode: One of Gymnasium's `AutoresetMode`.
        render_mode: `rgb_array`, for a view of the first copy from above.
        **options: `targets`, `episode_seconds` [s] and `randomise`, as in docs/environments.md.
    """

    metadata: dict[str, Any] = RENDER_METADATA | {
        "render_modes": ["rgb_array"],
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        world: World | str | Path = "plaza",
        overrides: Overrides = (),
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if options.pop("images", False) or render_mode == "human":
            raise InputError(
                'images and a window need one world each: give make_vec vectorization_mode="sync" or "async"'
            )
        if max_episode_steps not in (None, -1) and not (isinstance(max_episode_steps, int) and max_episode_steps > 0):
            raise InputError(f"max_episode_steps: should be a whole number above 0, not {max_episode_steps!r}")
        self.num_envs, self.render_mode = num_envs, render_mode
        self.autoreset_mode = _autoreset_mode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self._most_steps = np.inf if max_episode_steps in (None, -1) else max_episode_steps
        self.batch = self._new_batch(*make_task(world, overrides, options))
        self.task, self.episodes = self.batch.task, self.batch.episodes
        self.person_ids = self.batch.ids
        self._view = TopView(self.batch, render_mode)
        self.single_observation_space = observation_box(self.batch.contract)
        self.single_action_space = action_box(self.batch.contract)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._has_ended, self._none = np.ones(num_envs, bool), np.zeros(num_envs, bool)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        """Copy i with seed s plays the episode of a single environment with seed s + i."""
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), bool)
        seeds = self._seeds(seed)
        for number in np.flatnonzero(chosen).tolist() if seeds else ():
            if seeds[number] is not None or not self.episodes.counters[number, DICE]:
                self.episodes.counters[number, DICE] = np.random.default_rng(seeds[number]).integers(2**62)
        self.batch.advance(chosen, self._none)
        self._has_ended = self._has_ended & ~chosen
        return self.episodes.observations.astype(np.float32), {}

    def step(self, actions: Observations) -> tuple[Observations, Floats, Bools, Bools, dict[str, Any]]:
        if self.autoreset_mode == AutoresetMode.DISABLED and self._has_ended.any():
            ended = np.flatnonzero(self._has_ended).tolist()
            raise InputError(f"copies {ended} have ended and autoreset is disabled: reset them with a reset_mask")
        self.episodes.actions[:] = checked_actions(actions, self.episodes.actions.shape)
        stepped = ~self._has_ended
        self.batch.advance(self._has_ended, stepped)
        outcomes = self.episodes.outcomes.T * stepped
        terminated = outcomes[TERMINATED] > 0
        truncated = (outcomes[TRUNCATED] > 0) | (self.episodes.counters[:, STEPS] >= self._most_steps)
        self._has_ended = terminated | truncated
        info: dict[str, Any] = dict(zip(REWARD_TERMS, outcomes, strict=False)) | {self.batch.hint: outcomes[HINT]}
        info |= self.batch.verdicts()
        info |= {f"_{key}": stepped for key in info}
        seen = self.episodes.observations.astype(np.float32)
        if self.autoreset_mode == AutoresetMode.SAME_STEP and self._has_ended.any():
            info = _with_final(info, seen, self._has_ended)
            seen = self.reset(options={"reset_mask": self._has_ended})[0]
        return seen, outcomes[:3].sum(axis=0), terminated, truncated, info

    def render(self) -> Any:
        return tuple(map(self._view.draw, range(self.num_envs))) if self.render_mode else None

    def _seeds(self, seed: int | Sequence[int | None] | None) -> list[int | None]:
        """One for each copy; or none, if all go on with the dice that they have."""
        if seed is None and self.episodes.counters[:, DICE].any():
            return []
        given: Any = self.np_random.integers(2**31) if seed is None else seed
        seeds = list(given) if np.ndim(given) else list(range(given, given + self.num_envs))
        if len(seeds) != self.num_envs:
            raise InputError(f"seed: should be one number, or one for each of {self.num_envs} copies, not {len(seeds)}")
        return seeds

    def _new_batch(self, world: World, task: Task, ids: tuple[str, ...]) -> Batch:
        mention_v1()
        return CompiledV0(world, task, ids, self.num_envs)


class LocalFramingVectorEnv(LocalTrackingVectorEnv):
    """v1."""

    def _new_batch(self, world: World, task: Task, ids: tuple[str, ...]) -> Batch:
        return Flights(world, task, ids, self.num_envs)


def _autoreset_mode(given: AutoresetMode | str) -> AutoresetMode:
    try:
        return AutoresetMode(given)
    except ValueError:
        known = ", ".join(mode.value for mode in AutoresetMode)
        raise InputError(f"autoreset_mode: {given!r} is unknown; choose from {known}") from None


def _with_final(info: dict[str, Any], seen: Observations, ended: Bools) -> dict[str, Any]:
    """As Gymnasium lays it out: what belongs to the episodes that have just ended moves under `final_`."""
    last = np.full(len(seen), None, object)
    for number in np.flatnonzero(ended):
        last[number] = seen[number]
    final, going_on = ({key: (values.T * mask).T for key, values in info.items()} for mask in (ended, ~ended))
    return going_on | {"final_obs": last, "_final_obs": ended, "final_info": final, "_final_info": ended}

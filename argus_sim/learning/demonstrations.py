"""Writes a player's episodes of the v1 environment as a Minari dataset."""

import re
import warnings
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, cast

import gymnasium
import minari
import numpy as np
from minari.data_collector import EpisodeBuffer
from minari.storage import get_dataset_path

from argus_core.model.errors import InputError
from argus_sim.envs.single import LocalTrackingEnv
from argus_sim.learning.players import Player, player_of, steps_of

EPISODES_PER_WRITE = 50


def demonstrate(name: str, player: str, options: dict[str, Any], seeds: range, on_episode: Callable[[], None]) -> Path:
    """`options` are the environment's, and are kept so that Minari can make it again. Returns the dataset's folder."""
    if not re.fullmatch(r"([-\w]+/)*[-\w]+-v\d+", name, re.ASCII):
        raise InputError(f"{name}: a dataset's name should be like argus/teacher-v0")
    if (folder := Path(get_dataset_path(name))).exists():
        raise InputError(f"{folder}: holds a dataset already; give another name or version")
    with closing(gymnasium.make("Argus/LocalTracking-v1", **options)) as env:
        single = cast(LocalTrackingEnv, env.unwrapped)
        play = player_of(player, single)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "`(code_permalink|author|author_email)` is set to None")
            about = f"Episodes of {options['world']}, flown by {player}."
            dataset = minari.create_dataset_from_buffers(name, [], env, env, algorithm_name=player, description=about)
        dataset.storage.update_metadata(single.arena.contract.metadata)
        for first in range(0, len(seeds), EPISODES_PER_WRITE):
            episodes = []
            for seed in seeds[first : first + EPISODES_PER_WRITE]:
                episodes.append(_episode(env, play, seed))
                on_episode()
            dataset.update_dataset_from_buffer(episodes)
    return folder


def _episode(env: gymnasium.Env[Any, Any], play: Player, seed: int) -> EpisodeBuffer:
    first, _ = env.reset(seed=seed)
    steps = steps_of(env, lambda: np.clip(play(), -1, 1).astype(np.float32))
    actions, following, rewards, terminations, truncations, _ = map(list, zip(*steps, strict=True))
    seen = [first, *following]
    observations = (
        {key: np.array([each[key] for each in seen]) for key in seen[0]} if isinstance(seen[0], dict) else seen
    )
    return EpisodeBuffer(
        seed=seed,
        observations=observations,
        actions=actions,
        rewards=rewards,
        terminations=terminations,
        truncations=truncations,
    )

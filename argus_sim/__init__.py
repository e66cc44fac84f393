"""The PyBullet twin, and the environments and emulator built on it. Importing it registers the environments."""

import warnings

import gymnasium
import numpy as np

from argus_core.model.vocabulary import Cause

CAUSES = np.array(["", *Cause])  # the names of the numbers in v1's `info["cause"]`

# Gymnasium takes any earlier version for outdated, but v0 is another task, and stays.
warnings.filterwarnings("ignore", ".*Argus/LocalTracking-v0 is out of date", DeprecationWarning)

gymnasium.register(
    "Argus/LocalTracking-v0",
    entry_point="argus_sim.envs.single:LocalTrackingEnv",
    vector_entry_point="argus_sim.envs.vector:LocalTrackingVectorEnv",
)
gymnasium.register(
    "Argus/LocalTracking-v1",
    entry_point="argus_sim.envs.single:LocalFramingEnv",
    vector_entry_point="argus_sim.envs.vector:LocalFramingVectorEnv",
)

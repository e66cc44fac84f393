"""The PyBullet twin, and the environments and emulator built on it. Importing it registers the environments."""

import gymnasium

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

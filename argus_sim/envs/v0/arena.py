"""A v0 episode whose drones are bodies in one PyBullet world."""

from typing import Any

import numpy as np

from argus_core.client import odometry
from argus_core.client.policy.contract import LOCAL_V0
from argus_core.client.safety import PARTNER
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.episodes import DICE, FILM_STEP, SAFETY, TERMINATED, TRUNCATED
from argus_sim.envs.stepping import COLLISION_COST, NO_START
from argus_sim.envs.task import Task
from argus_sim.envs.v0.starting import Scratch, begin
from argus_sim.envs.v0.stepping import command, sense
from argus_sim.vehicle.physics import Physics

_NOBODY = np.zeros((0, 6))


class Arena(Batch):
    def __init__(self, world: World, task: Task, ids: tuple[str, ...], drones: int) -> None:
        super().__init__(world, task, ids, LOCAL_V0, 1, drones)
        self._scratch = Scratch.of(task)
        self.physics = Physics(self.world, world.twin, world.ceiling)
        self._offset = np.array([*self.physics.origin, *[0.0] * 11])
        # Moving people's bodies costs more than all the rest, and they matter only if a drone can hit them.
        self._targets_are_solid = task.film.poses[:, 6].max() > task.altitude - 0.3

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "physics"}

    def __setstate__(self, state: Any) -> None:
        """A copy has a physics server of its own, with its drones where the original's are."""
        super().__setstate__(state)
        self.physics = Physics(self.world, self.world.twin, self.world.ceiling)
        if self.episodes.bodies.any():
            self.physics.go_on_from(self.episodes.bodies - self._offset, self.episodes.boards)

    def reset(self, random: np.random.Generator) -> None:
        episodes, step = self.episodes, -1
        for drone in range(len(episodes.bodies)):
            episodes.counters[drone, DICE] = random.integers(2**62)
            taken = np.column_stack(
                [np.tile(episodes.anchors[:drone], 2), np.full(drone, 2 * self.world.safety.separation)]
            )
            if not begin(self.task, episodes, drone, step, taken, self._scratch):
                raise InputError(NO_START)
            step = int(episodes.counters[0, FILM_STEP])
            sense(self.task, episodes, drone, self._scratch)
            self.physics.set_in_flight(drone, episodes.bodies[drone] - self._offset, episodes.boards[drone])

    def step(self, actions: Floats) -> None:
        episodes, drones = self.episodes, range(len(actions))
        episodes.actions[:] = actions
        for drone in drones:
            command(self.task, episodes, drone, self._others(drone) if len(actions) > 1 else _NOBODY, self._scratch)
        if self._targets_are_solid:
            self.physics.scenery.place_targets(self.targets)
        self.physics.boards[:] = episodes.boards
        collisions = self.physics.step(episodes.commands)
        episodes.bodies[:] = self.physics.bodies + self._offset
        episodes.boards[:] = self.physics.boards
        for drone in drones:
            sense(self.task, episodes, drone, self._scratch)
        for drone, _ in collisions:
            episodes.outcomes[drone, [SAFETY, TERMINATED, TRUNCATED]] = -COLLISION_COST, 1, 0

    def close(self) -> None:
        self.physics.bullet.close()

    def _others(self, drone: int) -> Floats:
        """Drones tell each other where they believe they are."""
        believed = np.delete(self.episodes.odometry, drone, axis=0)[
            :, [odometry.X, odometry.Y, odometry.VX, odometry.VY]
        ]
        return np.ascontiguousarray(
            np.column_stack([believed, np.tile((self.world.safety.separation + 0.5, PARTNER), (len(believed), 1))])
        )

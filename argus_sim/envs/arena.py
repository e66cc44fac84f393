"""Episodes whose drones are bodies in one PyBullet world."""

import numpy as np

from argus_core.client import odometry
from argus_core.client.safety import PARTNER
from argus_core.model.arrays import Floats, TargetPoses
from argus_core.model.errors import InputError
from argus_core.model.world import World
from argus_sim.envs.episodes import DICE, FILM_STEP, SAFETY, TERMINATED, TRUNCATED, Episodes, Scratch, begin
from argus_sim.envs.stepping import COLLISION_COST, NO_START, command, sense
from argus_sim.envs.task import Task
from argus_sim.twin import true_poses
from argus_sim.vehicle.physics import Physics

_NOBODY = np.zeros((0, 6))


class Arena:
    def __init__(self, world: World, task: Task, ids: tuple[str, ...], drones: int) -> None:
        self.world = world.model_copy(update={"fleet": world.fleet.model_copy(update={"size": drones})})
        self.task = task
        self._ids = ids
        self._scratch = Scratch.of(task)
        self.physics = Physics(self.world, world.twin, world.ceiling)
        self.episodes = Episodes.blank(drones)
        self._offset = np.array([*self.physics.origin, *[0.0] * 11])
        self.has_collided = False
        # Moving people's bodies costs more than all the rest, and they matter only if a drone can hit them.
        self._targets_are_solid = task.film.poses[:, 6].max() > task.altitude - 0.3

    @property
    def targets(self) -> TargetPoses:
        film, step = self.task.film, self.episodes.counters[0, FILM_STEP]
        rows = slice(film.starts[step], film.starts[step + 1])
        return TargetPoses(
            tuple(self._ids[track] for track in film.tracks[rows]), np.ascontiguousarray(film.poses[rows, :4])
        )

    @property
    def poses(self) -> Floats:
        return true_poses(self.physics.bodies, self.physics.boards, self.physics.build, self.physics.origin)

    def reset(self, random: np.random.Generator) -> None:
        episodes, step, self.has_collided = self.episodes, -1, False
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
        self.has_collided = bool(episodes.outcomes[:, SAFETY].min() <= -COLLISION_COST)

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

"""A fleet's v1 episodes under `perception: onboard`. Its drones hear only of what a mission's Central would."""

from collections import deque

import numpy as np

from argus_core.central.lookout import Lookout
from argus_core.client import odometry
from argus_core.client.looks import look_of
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import ATTITUDE, DRONE
from argus_core.model.signals import TICK, Look, Sightings
from argus_core.model.viewpoints import Viewpoints
from argus_core.model.world import World
from argus_core.perception.pixel_sensor import Sighted
from argus_core.perception.placing import Stance
from argus_core.record.snapshot import Belief
from argus_sim.envs.episodes import FILM_STEP, STEPS
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.task import Task
from argus_sim.vehicle.sighting import Sighter


class Searches(Flights):
    """One episode at a time, since sightings are fused outside the kernels."""

    def __init__(self, world: World, task: Task, ids: tuple[str, ...]) -> None:
        super().__init__(world, task, ids, 1, is_fleet=True)
        self._briefing = Briefing.of(world)
        self._sighter = Sighter(world, world.front, world.twin.noise, world.onboard, world.seed)
        self._forget()

    def reset(self, random: np.random.Generator) -> None:
        self._sighter.reseed(int(random.integers(2**62)))
        self._forget()
        super().reset(random)

    def advance(self, resetting: Bools, stepping: Bools) -> None:
        if stepping[0]:
            self._look()
            self._post_what_has_arrived()
        super().advance(resetting, stepping)

    def _forget(self) -> None:
        self._lookout = Lookout(self._briefing)
        self._looks_on_their_way = deque[list[Look]]([] for _ in range(self.framing.link_steps))
        kept = self.framing.link_steps + 2
        self._beliefs = deque([Belief(*self._lookout.at(0.0))] * kept, maxlen=kept)
        self.framing.heard_starts[:] = 0

    @property
    def belief(self) -> Belief:
        """The latest that has reached the drones."""
        return self._beliefs[1]

    def _look(self) -> None:
        """At this step, for Central to know of by the next at the soonest."""
        time, cameras = float(self.episodes.counters[0, STEPS] * TICK), self.world.cameras
        views = Viewpoints(self.poses, self.attitudes, np.ones(self.team))
        views = views.with_those_on_the_ground(cameras, [camera.at_start for camera in cameras])
        believed = views.poses[:, [DRONE.x, DRONE.y, DRONE.z, DRONE.yaw]]
        believed[: self.team] = self.episodes.odometry[:, [odometry.X, odometry.Y, odometry.Z, odometry.YAW]]
        looks = []
        is_due = round(time / TICK) % self._sighter.period == 0
        for number, rows in enumerate(self._sighter.sightings(views, self.targets) if is_due else ()):
            x, y, z, heading = believed[number].tolist()
            roll, pitch, yaw = views.attitudes[number, [ATTITUDE.roll, ATTITUDE.pitch, ATTITUDE.yaw]].tolist()
            stance = Stance(z, (roll, pitch, yaw - float(views.poses[number, DRONE.yaw])))
            looks.append(look_of(Sighted(Sightings(time, rows), stance), number, (x, y, heading)))
        self._looks_on_their_way.append(looks)
        self._lookout.see(self._looks_on_their_way.popleft())
        self._beliefs.append(Belief(*self._lookout.at(time + TICK)))

    def _post_what_has_arrived(self) -> None:
        """The kernels read one run of rows as they command, and the next as they observe."""
        framing, room = self.framing, len(self.framing.heard) // 2
        now, soon = (_surest(self._beliefs[age], room) for age in range(2))
        step = self.episodes.counters[0, FILM_STEP] - framing.link_steps
        if step < 0:  # the film has only just begun, and no word can have come yet
            return
        framing.heard[: len(now) + len(soon)] = np.concatenate([now, soon])
        framing.heard_starts[step : step + 3] = 0, len(now), len(now) + len(soon)

    def _constants(self) -> tuple[object, ...]:
        return self.world, self.task, self.ids, self._briefing


def _surest(belief: Belief, most: int) -> Floats:
    rows = belief.people.rows
    return rows if len(rows) <= most else rows[np.argsort(belief.people.deviations)[:most]]

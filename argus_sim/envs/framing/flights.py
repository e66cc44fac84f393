"""A batch of v1 episodes, of lone drones or of fleets."""

import numpy as np

from argus_core.client.policy.contract import FLEET_V1, LOCAL_V1
from argus_core.client.policy.observation import TARGETS
from argus_core.flight.briefing import Briefing
from argus_core.geometry.compiled import pinned
from argus_core.geometry.space import attitude_of
from argus_core.model.arrays import Bools, Floats
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.framing.arrays import FramingState, FramingTask, Workspace
from argus_sim.envs.framing.explaining import Verdicts, explain
from argus_sim.envs.framing.flying import advance_teams
from argus_sim.envs.task import Task


class Flights(Batch):
    hint = "own"

    def __init__(self, world: World, task: Task, ids: tuple[str, ...], count: int, is_fleet: bool = False) -> None:
        team = len(world.fleet.names) if is_fleet else None
        briefing = Briefing.of(world)
        task = task._replace(layer=briefing.airspace.between(*briefing.heights))
        super().__init__(world, task, ids, FLEET_V1 if is_fleet else LOCAL_V1, count, team or 1)
        self.framing = FramingTask.of(world, briefing, task.film, ids, team)
        self.drones = FramingState.blank(count * self.team, self.framing.link_steps)
        self.observes = True  # training turns this off for the steps through which an action is held
        self.explains = True  # and this for good, since it reads no `info`
        self._verdicts = Verdicts.blank(count, int(np.diff(task.film.starts).max()) if is_fleet else TARGETS)
        self._advance_teams, self._explain = pinned(advance_teams), pinned(explain)
        self._workspaces = [Workspace.of(self.framing, task.film, briefing.panels) for _ in self._shares]

    @property
    def attitudes(self) -> Floats:
        angles = [attitude_of(*map(tuple, axes)) for axes in self.drones.cameras.tolist()]
        return np.array([(roll, -nose_down, yaw) for roll, nose_down, yaw in angles])

    def verdicts(self) -> dict[str, np.ndarray]:
        return {name: rows.copy() for name, rows in self._verdicts._asdict().items()}

    def _advance_share(self, thread: int, first: int, last: int, resetting: Bools, stepping: Bools) -> bool:
        state = self.task, self.framing, self.episodes, self.drones
        masks = np.ascontiguousarray(resetting, bool), np.ascontiguousarray(stepping, bool)
        work = self._workspaces[thread]
        has_begun = self._advance_teams(*state, (first, last), *masks, self.observes, work)
        if self.explains:
            self._explain(*state, (first, last), work.screens, self._verdicts)
        return has_begun

    def _constants(self) -> tuple[object, ...]:
        return *super()._constants(), self.framing

"""Many v0 episodes in one compiled step, on the twin's own airframe and controller."""

import numpy as np

from argus_core.client.policy.contract import LOCAL_V0
from argus_core.geometry.compiled import kernel
from argus_core.model.arrays import Bools
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.episodes import Episodes
from argus_sim.envs.stepping import fly_substep
from argus_sim.envs.task import Task
from argus_sim.envs.v0.starting import Scratch, begin
from argus_sim.envs.v0.stepping import command, sense
from argus_sim.vehicle.autopilot import SUBSTEPS


class CompiledV0(Batch):
    def __init__(self, world: World, task: Task, ids: tuple[str, ...], count: int) -> None:
        super().__init__(world, task, ids, LOCAL_V0, count, 1)
        self._scratch = [Scratch.of(task) for _ in self._shares]

    def _advance_share(self, thread: int, first: int, last: int, resetting: Bools, stepping: Bools) -> bool:
        return _advance_all(self.task, self.episodes, first, last, resetting, stepping, self._scratch[thread])


@kernel
def _advance_all(
    task: Task, episodes: Episodes, first: int, last: int, resetting: Bools, stepping: Bools, scratch: Scratch
) -> bool:
    nobody = np.zeros((0, 6))
    for number in range(first, last):
        if resetting[number]:
            if not begin(task, episodes, number, -1, nobody, scratch):
                return False
        elif stepping[number]:
            command(task, episodes, number, nobody, scratch)
            for _ in range(SUBSTEPS):
                fly_substep(task, episodes, number)
        else:
            continue
        sense(task, episodes, number, scratch)
    return True

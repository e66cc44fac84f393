"""What must be seen of each target, looked up by id."""

import numpy as np

from argus_core.coverage.layout import trait_table
from argus_core.model.arrays import Floats
from argus_core.model.columns import TRAIT
from argus_core.model.scene import Scene
from argus_core.model.targets import Traits


class TraitBook:
    """It holds no pose, so planners may read it."""

    def __init__(self, scene: Scene) -> None:
        self._camera = scene.camera
        self._by_id = {target.id: target.traits() for target in scene.listed_targets}
        shared = set(self._by_id.values()) if isinstance(scene.targets, tuple) else {scene.targets.traits()}
        self.usual = shared.pop() if len(shared) == 1 else Traits()  # of a target whose id is unknown
        self._latest: tuple[tuple[str, ...], Floats] = (), np.zeros((0, len(TRAIT)))

    def of(self, name: str) -> Traits:
        return self._by_id.get(name, self.usual)

    def table(self, ids: tuple[str, ...]) -> Floats:
        """A row of `trait_table` for each id."""
        latest = self._latest
        if ids != latest[0]:
            latest = self._latest = ids, trait_table([self.of(name) for name in ids], self._camera)
        return latest[1]

"""What must be seen of each target, looked up by id."""

from collections.abc import Callable

import numpy as np

from argus_core.coverage.layout import trait_table
from argus_core.model.arrays import Floats
from argus_core.model.camera import Camera
from argus_core.model.columns import TRAIT
from argus_core.model.scene import Scene
from argus_core.model.targets import Population, Traits
from argus_core.model.vocabulary import Rule


class TraitBook:
    """It holds no pose, so planners may read it."""

    def __init__(
        self, scene: Scene, camera: Camera | None = None, rule_for: Callable[[Traits], Rule] = lambda _: Rule.FRAME
    ) -> None:
        """Ranges that a target leaves open are those of `camera`, by default the scene's."""
        self._camera = camera or scene.camera
        self.aovs = self._camera.aov, self._camera.vertical_aov
        self._by_id = {target.id: target.traits() for target in scene.listed_targets}
        shared = set(self._by_id.values()) if isinstance(scene.targets, tuple) else {scene.targets.traits()}
        alike = shared if len(shared) == 1 else {kind.model_copy(update={"priority": 1}) for kind in shared}
        self.usual = next(iter(alike)) if len(alike) == 1 else Traits()  # of a target whose id is unknown
        if isinstance(scene.targets, Population):
            self._by_id = {name: scene.targets.traits_of(name) for name in scene.targets.each}
        self.kinds = frozenset((*shared, *self._by_id.values()))
        self.tallest = float(max(kind.height for kind in self.kinds or {self.usual}))
        self.rules = {kind: rule_for(kind) for kind in self.kinds | {self.usual}}
        self.framed = frozenset(kind for kind, rule in self.rules.items() if rule == Rule.FRAME)
        self.usual_row = self._rows([self.usual])
        self.reach = float(self.usual.limits(self._camera)[1])  # [m] for such a target
        self._latest: tuple[tuple[str, ...], Floats] = (), np.zeros((0, len(TRAIT)))

    def of(self, name: str) -> Traits:
        return self._by_id.get(name, self.usual)

    def priorities(self, ids: tuple[str, ...]) -> Floats:
        return np.array([self.of(name).priority for name in ids], float)

    def table(self, ids: tuple[str, ...], zoom: float = 1.0) -> Floats:
        """A row of `trait_table` for each id. A zoom carries each range so many times as far."""
        latest = self._latest
        if ids != latest[0]:
            latest = self._latest = ids, self._rows([self.of(name) for name in ids])
        if zoom == 1:
            return latest[1]
        zoomed = latest[1].copy()
        zoomed[:, TRAIT.max_range] *= zoom
        return zoomed

    def _rows(self, kinds: list[Traits]) -> Floats:
        distinct = {id(kind): kind for kind in kinds}
        rows = trait_table(list(distinct.values()), self._camera)
        rows[:, TRAIT.rule] = [self.rules[kind] for kind in distinct.values()]
        places = {key: place for place, key in enumerate(distinct)}
        return rows[[places[id(kind)] for kind in kinds]]

"""A stored run, as far as its pictures need it."""

from pathlib import Path

from argus_core.coverage.traits import TraitBook
from argus_core.formats.document import Document, validated_options
from argus_core.formats.loading import loaded
from argus_core.model.errors import InputError, suggestion
from argus_core.model.targets import Recording
from argus_core.model.world import World
from argus_core.record.log import STEP
from argus_core.record.moments import Moment
from argus_core.record.replay import StoredRun
from argus_sim.rendering.studio import Studio
from argus_sim.twin import shoot_of

_NOT_IN_THE_PICTURE = "hardware", "policy", "policy_options", "strategy"  # and may name files that have gone


class StoredFlight:
    def __init__(self, source: Path) -> None:
        run = StoredRun(source)
        self.folder, self.world = run.path.parent, _world_of(run)
        self.lenses, self.traits = self.world.lenses, TraitBook(self.world)
        steps = (step for _, step in run.messages(STEP) if step["t"] < self.world.duration)
        self.steps = [Moment.of_step(step, self.world.cameras) for step in steps]
        self.ids = list(dict.fromkeys(name for step in self.steps for name in step.targets.ids))
        if not self.steps:
            raise InputError(f"{run.path}: was cut off before its first step")

    @property
    def is_simulated(self) -> bool:
        return self.world.backend == "sim"

    def studio(self) -> Studio:
        x, y = self.steps[0].views.poses[:, :2].mean(axis=0).round(-2).tolist()
        return Studio(shoot_of(self.world), (x, y))

    def target_named(self, name: str) -> str:
        return _one_of(self.ids, name, "--target: the run has nobody")

    def camera_named(self, name: str) -> int:
        names = list(self.world.camera_names)
        return names.index(_one_of(names, name, "--camera: the run has none"))


def _one_of(names: list[str], typed: str, lack: str) -> str:
    """In any letter case, and with or without the # of a track, which a shell would take for a comment."""
    plain = typed.strip().lower().lstrip("#")
    matches = [typed] if typed in names else [name for name in names if name.lower().lstrip("#") == plain]
    if len(matches) != 1:
        others = suggestion(typed, matches or names[:50]) if names else "it has none at all"
        raise InputError(f"{lack} called '{typed}'; {others}")
    return matches[0]


def _world_of(run: StoredRun) -> World:
    """The log has where everyone was, so a recording's file is not read."""
    tree = {key: value for key, value in run.world.items() if key not in _NOT_IN_THE_PICTURE}
    targets = tree["targets"]
    is_recording = isinstance(targets, dict) and "file" in targets
    try:
        world = loaded(Document(tree | {"targets": []} if is_recording else tree), World)
    except InputError as error:
        raise InputError(f"{run.path}: its world cannot be read again: {error}") from None
    return world.model_copy(update={"targets": validated_options(Recording, targets)}) if is_recording else world

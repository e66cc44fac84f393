"""Works out, from a world, what its overhead camera and localiser need."""

import numpy as np

from argus_core.formats.document import Document
from argus_core.model.errors import InputError
from argus_core.model.optics import Calibration
from argus_core.model.targets import Crowd, Traits
from argus_core.model.world import World
from argus_core.perception.overhead import LabSetup
from argus_core.perception.projection import looking_down_on
from argus_core.perception.signs import FIRST_TARGET_MARKER


def overhead_calibration(world: World) -> Calibration:
    """The world's calibration file, or else a nominal camera over its area, which the twin then renders from."""
    if world.overhead.calibration:
        return Document.read(world.overhead.calibration).validated(Calibration)
    crowd = world.targets.crowd.region if isinstance(world.targets, Crowd) else ()
    standing = [target.pose for target in world.listed_targets] + [(each.x, each.y) for each in world.cameras]
    places = np.array(world.area or [*world.fleet.pads, *crowd, *((x, y) for x, y, *_ in standing)])
    border = 0 if world.area else world.camera.reach / 2
    height = max(*(own.altitude for own in world.fleet.outfits), *_heights(world))
    return looking_down_on(places.min(axis=0) - border, places.max(axis=0) + border, height, world.overhead.distortion)


def lab_setup(world: World) -> LabSetup:
    if world.area is None:
        raise InputError("perception: overhead needs an area, to keep the drones in the camera's view")
    heights = _heights(world)
    by_marker = world.overhead.targets == "markers"
    if by_marker and (not isinstance(world.targets, tuple) or len(world.targets) > FIRST_TARGET_MARKER):
        raise InputError(f"overhead.targets: markers needs a list of at most {FIRST_TARGET_MARKER} targets")
    if len(heights) > 1 and world.overhead.targets == "t":
        raise InputError(
            'targets: one camera cannot tell heights from a "T"; make them equal, or set overhead.targets: markers'
        )
    markers = {
        FIRST_TARGET_MARKER + n: (target.id, target.height)
        for n, target in enumerate(world.listed_targets)
        if by_marker
    }
    return LabSetup(
        overhead_calibration(world),
        world.drone_markers,
        world.overhead.marker_size,
        markers,
        float(np.median(list(heights))),
        float(np.median([own.airframe.body.height for own in world.fleet.outfits])),
        world.fleet.radius,
        _usual_width(world) if world.overhead.targets == "people" else None,
    )


def _usual_width(world: World) -> float:
    if not isinstance(world.targets, tuple):
        return world.targets.width
    return float(np.median([target.pose[3] for target in world.targets] or [0.5]))


def _heights(world: World) -> set[float]:
    if not isinstance(world.targets, tuple):
        return {world.targets.height}
    return {target.height for target in world.targets} or {Traits().height}

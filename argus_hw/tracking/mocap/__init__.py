"""Motion capture, straight from its maker's server."""

from collections.abc import Sequence

from argus_core.model.hardware import Mocap
from argus_core.model.targets import Population, Target
from argus_hw.tracking.mocap.bodies import Bodies, MocapSource
from argus_hw.tracking.mocap.optitrack import OptiTrack
from argus_hw.tracking.mocap.supervised import SupervisedCapture


def open_mocap(mocap: Mocap, drones: Sequence[str], targets: tuple[Target, ...] | Population) -> MocapSource:
    bodies = Bodies(mocap, drones, targets)
    return OptiTrack(mocap, bodies) if mocap.kind == "optitrack" else SupervisedCapture.of(mocap, bodies)

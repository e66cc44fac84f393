"""Motion capture, straight from its maker's server."""

from collections.abc import Sequence

from argus_core.model.hardware import Mocap
from argus_core.model.targets import Population, Target
from argus_hw.tracking.mocap.bodies import Bodies, MocapSource
from argus_hw.tracking.mocap.optitrack import OptiTrack
from argus_hw.tracking.mocap.supervised import SupervisedCapture, VrpnCapture


def open_mocap(mocap: Mocap, drones: Sequence[str], targets: tuple[Target, ...] | Population) -> MocapSource:
    bodies = Bodies(mocap, drones, targets)
    if mocap.kind == "optitrack":
        return OptiTrack(mocap, bodies)
    return (VrpnCapture if mocap.kind == "vrpn" else SupervisedCapture).of(mocap, bodies)

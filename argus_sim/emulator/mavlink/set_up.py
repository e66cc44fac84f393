"""How the vehicles' owner has left them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from argus_core.model.errors import InputError, suggestion
from argus_core.model.sources import Origin
from argus_core.model.world import World
from argus_sim.emulator.mavlink.arducopter import ArduCopter
from argus_sim.emulator.mavlink.firmware import Firmware, Values, Version
from argus_sim.emulator.mavlink.px4 import Px4

SOMEWHERE = Origin(lat=47.4, lon=8.5)


@dataclass(frozen=True, slots=True)
class SetUp:
    autopilot: str = "px4"
    is_from_the_factory: bool = False
    parameters: Mapping[str, float] = field(default_factory=dict)
    version: str | None = None

    @property
    def kind(self) -> type[Firmware]:
        return ArduCopter if self.autopilot == "ardupilot" else Px4

    def release(self, must_sign: bool) -> Version:
        """By default the one that Argus has flown with, unless that cannot sign."""
        kind = self.kind
        if self.version is None:
            return max(kind.usual_version, kind.signs_from) if must_sign else kind.usual_version
        known = {"{}.{}".format(*version): version for version in kind.versions}
        if (asked := ".".join(self.version.strip().lstrip("vV").split(".")[:2])) not in known:
            raise InputError(f"--autopilot-version: the emulated {self.autopilot} is one of {', '.join(known)}")
        return known[asked]

    def changes(self, kind: type[Firmware], world: World, number: int) -> Values:
        """To the parameters that it was shipped with."""
        pose_delay = world.tracker.latency if world.hardware.drones[number].send_pose else None
        by_the_manual = kind.prepared(world.fleet, world.hardware.station_id, pose_delay)
        if world.hardware.drones[number].located_by == "autopilot":
            by_the_manual |= kind.for_its_own_height
        return ({} if self.is_from_the_factory else by_the_manual) | dict(self.parameters)

    def stored(self, world: World, number: int, version: Version) -> Values:
        """All of an emulated vehicle's parameters."""
        shipped = self.kind.shipped(version)
        for name in self.parameters:
            if name not in shipped:
                cause = f"the emulated {self.autopilot} has no {name}; {suggestion(name, shipped)}"
                raise InputError(f"--parameter: {cause}")
        changes = self.changes(self.kind, world, number)
        return {name: type(value)(changes.get(name, value)) for name, value in shipped.items()}

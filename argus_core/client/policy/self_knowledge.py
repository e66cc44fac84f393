"""What a v1 policy knows of its own camera and airframe, and of what it must frame."""

from typing import NamedTuple

from argus_core.client.policy.observation import Optics
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.model.drone import Drone
from argus_core.model.targets import Traits
from argus_core.model.vocabulary import Rule


class SelfKnowledge(NamedTuple):
    optics: Optics
    limits: Limits
    rule: int  # the `Rule` for its targets. An enum here would make each call from Python ten times as slow
    half_tall: float  # [rad] of the frame
    top: float  # [m] above the ground, of what must be seen of a target
    bottom: float
    heights: tuple[float, float]
    pitches: tuple[float, float]
    pans: tuple[float, float]
    has_gimbal: bool
    is_stabilised: bool

    @classmethod
    def of(cls, briefing: Briefing, drone: Drone, traits: Traits) -> "SelfKnowledge":
        return cls(
            optics=Optics.of(drone.camera, traits),
            limits=Limits.of(drone),
            rule=int(Rule.FRAME if traits in briefing.drone_traits[drone.number].framed else Rule.FLAT),
            half_tall=drone.camera.vertical_aov / 2,
            top=float(traits.height),
            bottom=float(traits.height - (traits.feature_height or traits.height)),
            heights=(float(briefing.heights[0]), float(briefing.heights[1])),
            pitches=drone.pitches,
            pans=drone.pans,
            has_gimbal=bool(drone.mount),
            is_stabilised=drone.is_stabilised,
        )

"""What a v1 policy knows of its own camera and airframe, and of what it must frame."""

import math
from typing import NamedTuple

from argus_core.client.policy.observation import Optics
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.model.targets import Traits


class Kit(NamedTuple):
    optics: Optics
    limits: Limits
    half_tall: float  # [rad] of the frame; 0 under the flat rule
    top: float  # [m] above the ground, of what must be seen of a target
    bottom: float
    heights: tuple[float, float]
    pitches: tuple[float, float]
    pans: tuple[float, float]
    has_gimbal: bool
    is_stabilised: bool

    @classmethod
    def of(cls, briefing: Briefing, traits: Traits) -> "Kit":
        site, is_stabilised = briefing.site, briefing.site.mount == "stabilised"
        left, right = map(math.radians, briefing.fleet.airframe.gimbal.yaw.range_deg if is_stabilised else (0, 0))
        return cls(
            Optics.of(briefing.camera, traits),
            Limits.of(briefing.fleet),
            briefing.camera.vertical_aov / 2 if traits in briefing.traits.framed else 0.0,
            float(traits.height),
            float(traits.height - (traits.feature_height or traits.height)),
            (float(briefing.heights[0]), float(briefing.heights[1])),
            site.pitches,
            (left, right),
            bool(site.mount),
            is_stabilised,
        )

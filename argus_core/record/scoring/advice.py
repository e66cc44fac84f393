"""Which key would win back most of the missed time."""

from collections import defaultdict
from collections.abc import Mapping

from argus_core.model.scene import Scene
from argus_core.model.vocabulary import Cause, Rule
from argus_core.record.result import Advice

LEAST_SHARE = 0.01


def advise(scene: Scene, missed: Mapping[str, float], rule: Rule, drones_flown: int) -> Advice | None:
    """Each cause is laid at the key that removes it, and the key with the most missed time is named."""
    shares: dict[str, float] = defaultdict(float)
    causes: dict[str, list[str]] = defaultdict(list)
    for cause, share in sorted(missed.items(), key=lambda item: -item[1]):
        if share >= 0.0005:
            key = _key_for(cause, scene, rule, drones_flown)
            shares[key] += share
            causes[key].append(cause)
    best = max(shares, key=lambda key: shares[key], default="")
    return Advice(key=best, share=shares[best], causes=causes[best]) if shares[best] >= LEAST_SHARE else None


def _key_for(cause: str, scene: Scene, rule: Rule, drones_flown: int) -> str:
    low, high = scene.heights
    if cause == Cause.ABOVE_OR_BELOW:
        if rule == Rule.FLAT and scene.camera.aov_deg < 180:
            return "planning.rule"
        if not scene.mount:
            return "fleet.altitude_range" if low == high else "fleet.gimbal"
        return "camera.vertical_aov_deg"
    if cause == Cause.TOO_CLOSE:
        return "camera.min_range"
    if cause == Cause.HIDDEN and low == high:
        return "fleet.altitude_range"
    if cause == Cause.NO_DRONE and drones_flown:
        return "score_from"  # nothing is up during the take-off
    # Otherwise every camera was busy elsewhere; or, with drones to spare, no free place was in range.
    if drones_flown < len(scene.fleet.names):
        return "fleet.max_airborne" if drones_flown == scene.fleet.max_airborne else "camera.max_range"
    return "fleet.size"

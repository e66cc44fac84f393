"""From how far a camera at a given height holds a target in its frame."""

import math
from collections.abc import Collection
from functools import lru_cache

import numpy as np

from argus_core.model.camera import Camera
from argus_core.model.scene import Scene
from argus_core.model.targets import Target, Traits

DISTANCES, HEIGHTS, PITCHES = 400, 9, 31  # that are tried
LEAST_BAND = 0.02  # of the range, for a target to count as one that can be framed
MAX_WARNINGS = 5
Span = tuple[float, float]


def level_band(
    camera: Camera, traits: Traits, z: float, pitches: Span, spare: float = 0.0, aside: float = 0.0
) -> Span | None:
    """The least and greatest level distance at which some pitch frames a target that faces the camera.

    It is `spare` radians inside the top and bottom of the frame, whether straight ahead or `aside` radians off.
    """
    near, far, view_angle = traits.limits(camera)
    above = traits.height - z
    below = above - (traits.feature_height or traits.height)
    distances = np.linspace(far / DISTANCES, far, DISTANCES)
    depths = np.array([distances, distances * math.cos(aside)])
    half = camera.vertical_aov / 2 - spare
    least_pitch = np.maximum(np.arctan2(above, depths).max(axis=0) - half, pitches[0])
    most_pitch = np.minimum(np.arctan2(below, depths).min(axis=0) + half, pitches[1])
    fits = (
        (least_pitch <= most_pitch)
        & (np.hypot(distances, max(abs(above), abs(below))) <= far + 1e-9)
        & (np.hypot(distances, max(below, -above, 0)) >= near)
        & (np.arctan2(abs(above + below) / 2, distances) <= view_angle)
    )
    if fits.sum() <= LEAST_BAND * (1 - near / far) * DISTANCES:
        return None
    return float(distances[fits][0]), float(distances[fits][-1])


@lru_cache(maxsize=1024)
def can_frame(camera: Camera, traits: Traits, heights: Span, pitches: Span) -> bool:
    return any(level_band(camera, traits, z, pitches) for z in np.unique(np.linspace(*heights, HEIGHTS)).tolist())


def best_pitch(camera: Camera, kinds: Collection[Traits], z: float, pitches: Span) -> float:
    """The one pitch that frames these kinds of target over the most distance; of several, the middle one."""
    tried = np.unique(
        np.linspace(max(pitches[0], min(pitches[1], -1.2)), min(pitches[1], max(pitches[0], 0.6)), PITCHES)
    )
    bands = [
        [level_band(camera, kind, z, (pitch, pitch), 0.03) or (0, 0) for kind in kinds] for pitch in tried.tolist()
    ]
    widths = np.array([sum(far - near for near, far in own) for own in bands])
    best = tried[widths >= widths.max() - 1e-9]
    return float(best[len(best) // 2] if widths.any() else np.clip(0, *pitches))


@lru_cache(maxsize=1024)
def as_seen_level(camera: Camera, traits: Traits, z: float, pitch: float) -> Traits:
    """Limits for the flat rule, under which a camera at that height and pitch also has the target in its frame.

    They allow for the frame's edge and a little tilt, unless that leaves too little. If nothing fits, they are its own.
    """
    allowances = (0.025, camera.aov / 2), (0.015, camera.aov / 4), (0.0, 0.0)
    bands = [band for each in allowances if (band := level_band(camera, traits, z, (pitch, pitch), *each))]
    if not bands:
        return traits
    near, far = next(band for band in bands if band[1] - band[0] >= 0.4 * (bands[-1][1] - bands[-1][0]))
    drop = z - traits.height + (traits.feature_height or traits.height) / 2
    cosine = min(math.cos(traits.limits(camera)[2]) * math.hypot(1, drop / near), 0.97)
    return traits.model_copy(
        update={"min_range": near, "max_range": far, "max_view_angle_deg": math.degrees(math.acos(cosine))}
    )


def framing_warnings(scene: Scene) -> list[str]:
    """A sentence for each kind of target that a drone's camera cannot hold in its frame from anywhere allowed."""
    if not scene.fleet.drones:
        return _warnings(scene) if scene.fleet.pads or not scene.cameras else []
    named: dict[str, list[str]] = {}
    for number, name in enumerate(scene.fleet.names):
        for warning in _warnings(scene.as_flown_by(number)):
            named.setdefault(warning, []).append(name)
    return [f"{', '.join(names)}: {warning}" for warning, names in named.items()]


def _warnings(scene: Scene) -> list[str]:
    camera, (low, high), warnings = scene.camera, scene.heights, dict[tuple[Traits, float], str]()
    if camera.aov_deg >= 180:
        return [
            "camera.aov_deg is too wide for a pinhole, so plans follow the flat rule; read coverage, not coverage_3d."
        ]
    widths = [(target, target.pose[3]) for target in scene.listed_targets]
    for source, width in widths if isinstance(scene.targets, tuple) else [(scene.targets, scene.targets.width)]:
        kind, width = source.traits(), source.feature_width or width
        far, who = kind.limits(camera)[1], f"target {source.id}" if isinstance(source, Target) else "a target"
        if width > 2 * far * math.sin(camera.aov / 2):
            fault = f"The camera cannot fit {who}, {width:g} m wide, in its frame within {far:g} m."
            warnings.setdefault((kind, width), f"{fault} Raise camera.max_range or camera.aov_deg, or split it.")
        elif (kind, 0) not in warnings and not can_frame(camera, kind, (low, high), scene.pitches):
            heights = f"{low:g} m" if low == high else f"{low:g} to {high:g} m"
            fault = f"The camera cannot fit {who}, {kind.height:g} m tall, in its frame from {heights} up"
            warnings[kind, 0] = f"{fault} and within {far:g} m, so the flat rule is flown. {_remedy(scene, kind)}"
    return list(warnings.values())[:MAX_WARNINGS]


def _remedy(scene: Scene, kind: Traits) -> str:
    """Only what was tried, and fits."""
    camera, (low, high) = scene.camera, scene.heights
    level = max(0.6, round(kind.height - (kind.feature_height or kind.height) / 2, 1))
    further = kind.model_copy(update={"max_range": 2 * kind.limits(camera)[1]})
    remedies = {
        f"fleet.altitude_range: [{min(level, low):g}, {max(level, high):g}]": (kind, (level, level), scene.pitches),
        "fleet.gimbal: true": (kind, (low, high), scene.pitches if scene.mount else (-math.pi / 2, math.pi / 2)),
        f"a max_range of {further.max_range:g}": (further, (low, high), scene.pitches),
    }
    working = [words for words, change in remedies.items() if can_frame(camera, *change)]
    return f"It would fit with {', or with '.join(working)}." if working else "Ask for less of it with feature_height."

"""The cameras that a scene already has: where to point them, whom they then cover, and who is left to solve for."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, product

import numpy as np

from argus_core.coverage.causes import CAUSE_OF, Jury
from argus_core.coverage.rule import COVERED, TOLERANCE
from argus_core.model.arrays import Ints, TargetPoses
from argus_core.model.camera import zoomed_aovs
from argus_core.model.ground_camera import GroundCamera, Pointing
from argus_core.model.obstacles import NamedObstacle
from argus_core.model.plan import PlacedCamera, Plan, StandingCamera
from argus_core.model.scene import Scene
from argus_core.model.targets import Target
from argus_core.model.viewpoints import Viewpoints
from argus_core.model.vocabulary import Rule

MOST_AIMED_AT = 60  # targets, round each of which aims are tried
ASIDE, ABOVE = (0, -0.2, 0.2, -0.33, 0.33, -0.44, 0.44), (0, -0.2, 0.2)  # shares of the frame, off such a target
ZOOM_STEP = 1.3  # at most, from one that is tried to the next
SHORTLIST, FEW_TARGETS = 5, 200  # aims of each camera that are tried out by solving the rest, in a scene that small

Solver = Callable[[Scene], Plan]


def solve_beside_ground_cameras(scene: Scene, solver: Solver, quick_solver: Solver) -> Plan:
    """Each camera that can turn takes the aim that leaves least to place, of the few that cover most."""
    choices = [_aims(scene, camera) for camera in scene.cameras]
    chosen = _in_turn(choices)

    def cost(cameras: Sequence[StandingCamera]) -> tuple[int, int]:
        plan = quick_solver(left_over(scene, cameras))
        return len(plan.uncovered), len(plan.cameras)

    for number, own in enumerate(choices if len(scene.listed_targets) <= FEW_TARGETS and not scene.meshes else ()):
        others = chosen[:number] + chosen[number + 1 :]
        if len(shortlist := _shortlist(own, others)) > 1:
            chosen[number] = min(shortlist, key=lambda camera: cost([*others, camera]))
    plan = solver(left_over(scene, chosen))
    is_proven = not any(camera.is_steered for camera in scene.cameras)  # another aim might leave fewer
    return plan.model_copy(
        update={"ground_cameras": tuple(chosen), "lower_bound": plan.lower_bound if is_proven else None}
    )


def best_aims(scene: Scene) -> list[StandingCamera]:
    """Each camera's in turn, which adds most to those before."""
    return _in_turn([_aims(scene, camera) for camera in scene.cameras])


def broken_ground_claims(scene: Scene, plan: Plan) -> Iterator[str]:
    """A sentence for each claim about the scene's own cameras that does not hold."""
    cameras = {camera.id: camera for camera in scene.cameras}
    for number, claim in enumerate(claims := plan.ground_cameras or ()):
        if (camera := cameras.get(claim.id)) is None or claim.id in (each.id for each in claims[:number]):
            yield f"camera {claim.id}: {'is listed twice' if camera else 'is not in the scene'}"
            continue
        pointing = Pointing(math.radians(claim.yaw_deg), math.radians(claim.pitch_deg or 0), claim.zoom)
        slips = np.subtract(camera.nearest_to(pointing), pointing)
        slips[0] = math.remainder(slips[0], math.tau)
        if np.abs(slips).max() > TOLERANCE or (claim.x, claim.y, claim.z) != (camera.x, camera.y, camera.z):
            yield f"camera {claim.id}: it does not stand there, or cannot be pointed so"
            continue
        near = _in_reach(scene, camera)
        verdicts = dict(zip((each.id for each in near), _verdicts(scene, camera, [pointing], near)[0], strict=True))
        for name in claim.targets:
            if (verdict := verdicts.get(name)) != COVERED:
                yield f"camera {claim.id}, target {name}: {'too far' if verdict is None else CAUSE_OF[verdict]}"


def left_over(scene: Scene, cameras: Sequence[PlacedCamera]) -> Scene:
    """Those who are covered become obstacles, since they still hide the others."""
    covered = {name for camera in cameras for name in camera.targets}
    bodies = tuple(
        NamedObstacle(points=(target.ends[:2], target.ends[2:]), height=target.height, name=f"target {target.id}")
        for target in scene.listed_targets
        if target.id in covered
    )
    left = tuple(target for target in scene.listed_targets if target.id not in covered)
    return scene.model_copy(update={"targets": left, "obstacles": (*scene.obstacles, *bodies)})


def _in_turn(choices: Sequence[Sequence[StandingCamera]]) -> list[StandingCamera]:
    chosen: list[StandingCamera] = []
    for own in choices:
        chosen.append(_shortlist(own, chosen)[0])
    return chosen


def _shortlist(aims: Sequence[StandingCamera], others: Sequence[StandingCamera]) -> list[StandingCamera]:
    """Those that add most to the others, but for any that adds only a part of what a better one does."""
    covered = {name for camera in others for name in camera.targets}
    kept: dict[frozenset[str], StandingCamera] = {}
    for aim in sorted(aims, key=lambda aim: -len(set(aim.targets) - covered)):
        added = frozenset(aim.targets) - covered
        if len(kept) < SHORTLIST and not any(added <= better for better in kept):
            kept[added] = aim
    return list(kept.values())


def _aims(scene: Scene, camera: GroundCamera) -> list[StandingCamera]:
    """One for each set of targets that it was found to cover."""
    near = _in_reach(scene, camera)
    tried = _pointings(camera, near[:: len(near) // MOST_AIMED_AT + 1], bool(scene.altitudes))
    pointings = list(dict.fromkeys([camera.at_start, *tried] if camera.is_steered else [camera.at_start]))
    aims: dict[tuple[str, ...], Pointing] = {}
    for pointing, verdicts in zip(pointings, _verdicts(scene, camera, pointings, near), strict=True):
        aims.setdefault(tuple(compress((target.id for target in near), (verdicts == COVERED).tolist())), pointing)
    return [
        StandingCamera(
            id=camera.id,
            x=camera.x,
            y=camera.y,
            z=camera.z,
            yaw_deg=math.degrees(yaw),
            pitch_deg=math.degrees(pitch),
            zoom=zoom,
            targets=targets,
        )
        for targets, (yaw, pitch, zoom) in aims.items()
    ]


def _pointings(camera: GroundCamera, targets: Sequence[Target], is_3d: bool) -> Iterator[Pointing]:
    zooms = np.geomspace(1, camera.zoom, 1 + math.ceil(math.log(camera.zoom, ZOOM_STEP))).tolist()
    for zoom, aside, above, target in product(zooms, ASIDE, ABOVE if is_3d else (0,), targets):
        across, tall = zoomed_aovs(camera.aovs, zoom)
        east, north = target.pose[0] - camera.x, target.pose[1] - camera.y
        rise = target.height - (target.feature_height or target.height) / 2 - camera.z
        yaw, pitch = math.atan2(north, east), math.atan2(rise, math.hypot(east, north))
        yield camera.nearest_to(Pointing(yaw + aside * across, pitch + above * tall, zoom))


def _in_reach(scene: Scene, camera: GroundCamera) -> list[Target]:
    """All that it could cover, and all that could hide those."""
    targets = scene.listed_targets
    reach = camera.zoom * max((target.limits(camera.camera)[1] for target in targets), default=0.0)
    return [each for each in targets if math.dist(each.pose[:2], (camera.x, camera.y)) <= reach + each.pose[3] / 2]


def _verdicts(scene: Scene, camera: GroundCamera, pointings: Sequence[Pointing], targets: Sequence[Target]) -> Ints:
    """(pointings, targets), by the scene's rule."""
    poses = TargetPoses(tuple(each.id for each in targets), np.reshape([each.pose for each in targets], (-1, 4)))
    jury = Jury.of(scene.model_copy(update={"targets": tuple(targets)}), [camera.camera] * len(pointings))
    views = Viewpoints.on_the_ground([camera] * len(pointings), pointings)
    return np.asarray(jury.verdicts(views, poses)[Rule.FRAME if scene.altitudes else Rule.FLAT])

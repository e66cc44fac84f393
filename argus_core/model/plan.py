"""A plan: where the cameras go, and what is left uncovered."""

from argus_core.model.base import FORMAT_VERSION, FormatVersion, Name, Real, Section
from argus_core.model.sources import Origin


class PlacedCamera(Section):
    """One camera. It keeps its targets when it is off by `margin_m` and `margin_deg` at once."""

    x: Real  # [m] east
    y: Real  # [m] north
    z: Real | None = None  # [m] up, in a 3D plan
    yaw_deg: Real  # [°] anticlockwise from east
    pitch_deg: Real | None = None  # [°] upward, in a 3D plan
    targets: tuple[Name, ...] = ()  # the ids of those that it covers
    margin_m: float | None = None  # [m] by which its place may be off
    margin_deg: float | None = None  # [°] by which its aim may be off


class StandingCamera(PlacedCamera):
    """One of the scene's own `cameras`, as the plan points it."""

    id: Name  # as in the scene
    zoom: float = 1  # times its shortest focal length


class Uncovered(Section):
    """A target that no camera of the plan covers."""

    id: Name  # the target's
    reason: str = ""  # why, in words


class Patch(Section):
    """A piece of a mesh, with its corners anticlockwise from the front; or of a long target, with its two ends."""

    id: Name  # by which cameras list it among their targets
    corners: tuple[tuple[float, ...], ...]  # [m] (corners, 3) of a mesh; (2, 2) of a long target
    normal: tuple[float, ...]  # the unit vector out of its front: (3,) of a mesh; (2,) of a long target


class Tour(Section):
    """One drone's flights. Wherever the path is at z = 0, it is on its pad."""

    stops: tuple[int, ...]  # indices into the plan's cameras, in the order flown
    path: tuple[tuple[float, float, float], ...]  # [m] (points, 3): x, y, z
    seconds: float  # [s] until it is home for the last time
    stop_points: tuple[int, ...] = ()  # the index of each stop in the path


class Plan(Section):
    """Every target is under a camera or uncovered, never both."""

    format_version: FormatVersion = FORMAT_VERSION  # of its file
    method: str = "unknown"  # that placed the cameras
    seconds: float = 0  # [s] that solving took
    lower_bound: int | None = None  # the cameras needed at least; only where proven for cameras anywhere in the plane
    at: float | None = None  # [s] the moment of moving targets that was solved
    cameras: tuple[PlacedCamera, ...]  # each with its targets
    ground_cameras: tuple[StandingCamera, ...] | None = None  # that were already there, and whom they cover
    uncovered: tuple[Uncovered, ...] = ()  # the other targets, each with its reason
    surface_covered: float | None = None  # the share of the inspected meshes' area, from 0 to 1
    patches: tuple[Patch, ...] | None = None  # the pieces into which meshes and long targets were cut
    tours: tuple[Tour, ...] | None = None  # one a drone, from `tour`
    origin: Origin | None = None  # where x = y = 0 is on the Earth, if the scene says

    @property
    def labelled_cameras(self) -> list[tuple[int | str, PlacedCamera]]:
        """Those that it places, by their numbers, and then those on the ground, by their ids."""
        return [*enumerate(self.cameras), *((camera.id, camera) for camera in self.ground_cameras or ())]

    @property
    def covered(self) -> set[str]:
        """The ids of the targets under any camera."""
        return {name for _, camera in self.labelled_cameras for name in camera.targets}

    @property
    def headline(self) -> str:
        """A line that sums it up."""
        count = len(self.cameras)
        covered = len(self.covered)
        proof = {None: "", count: ", proven fewest"}.get(self.lower_bound, f", at least {self.lower_bound} needed")
        cameras = "1 camera covers" if count == 1 else f"{count} cameras cover"
        if self.ground_cameras:
            cameras = f"{count} placed and {len(self.ground_cameras)} on the ground cover"
        if self.surface_covered is not None:
            return f"{cameras} {self.surface_covered:.1%} of the surface ({self.method})"
        return f"{cameras} {covered} of {covered + len(self.uncovered)} targets ({self.method}{proof})"

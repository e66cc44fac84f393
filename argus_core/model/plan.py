"""A plan: where the cameras go, and what is left uncovered."""

from argus_core.model.base import FORMAT_VERSION, FormatVersion, Name, Real, Section
from argus_core.model.sources import Origin


class PlacedCamera(Section):
    """One camera. It keeps its targets when it is off by `margin_m` and `margin_deg` at once."""

    x: Real
    y: Real
    z: Real | None = None
    yaw_deg: Real
    pitch_deg: Real | None = None
    targets: tuple[Name, ...] = ()
    margin_m: float | None = None
    margin_deg: float | None = None


class Uncovered(Section):
    id: Name
    reason: str = ""


class Patch(Section):
    """A piece of a mesh, with its corners anticlockwise from the front; or of a long target, with its two ends."""

    id: Name
    corners: tuple[tuple[float, ...], ...]
    normal: tuple[float, ...]


class Tour(Section):
    """One drone's flights. Wherever the path is at z = 0, it is on its pad."""

    stops: tuple[int, ...]  # cameras
    path: tuple[tuple[float, float, float], ...]
    seconds: float
    stop_points: tuple[int, ...] = ()  # the place of each stop in the path


class Plan(Section):
    """Every target is under a camera or uncovered, never both."""

    format_version: FormatVersion = FORMAT_VERSION
    method: str = "unknown"
    seconds: float = 0
    lower_bound: int | None = None  # only where proven for cameras anywhere in the plane
    at: float | None = None  # the moment of moving targets that was solved
    cameras: tuple[PlacedCamera, ...]
    uncovered: tuple[Uncovered, ...] = ()
    surface_covered: float | None = None  # the share of the inspected meshes' area
    patches: tuple[Patch, ...] | None = None
    tours: tuple[Tour, ...] | None = None
    origin: Origin | None = None

    @property
    def headline(self) -> str:
        count = len(self.cameras)
        covered = len({name for camera in self.cameras for name in camera.targets})
        proof = {None: "", count: ", proven fewest"}.get(self.lower_bound, f", at least {self.lower_bound} needed")
        cameras = "1 camera covers" if count == 1 else f"{count} cameras cover"
        if self.surface_covered is not None:
            return f"{cameras} {self.surface_covered:.1%} of the surface ({self.method})"
        return f"{cameras} {covered} of {covered + len(self.uncovered)} targets ({self.method}{proof})"

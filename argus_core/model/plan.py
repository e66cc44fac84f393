"""A plan: where the cameras go, and what is left uncovered."""

from argus_core.model.base import FORMAT_VERSION, FormatVersion, Name, Real, Section


class PlacedCamera(Section):
    """One camera. It keeps its targets when it is off by `margin_m` and `margin_deg` at once."""

    x: Real
    y: Real
    yaw_deg: Real
    targets: tuple[Name, ...] = ()
    margin_m: float | None = None
    margin_deg: float | None = None


class Uncovered(Section):
    id: Name
    reason: str = ""


class Plan(Section):
    """Every target is under a camera or uncovered, never both."""

    format_version: FormatVersion = FORMAT_VERSION
    method: str = "unknown"
    seconds: float = 0
    lower_bound: int | None = None  # only where proven for cameras anywhere in the plane
    at: float | None = None  # the moment of moving targets that was solved
    cameras: tuple[PlacedCamera, ...]
    uncovered: tuple[Uncovered, ...] = ()

    @property
    def headline(self) -> str:
        count, covered = len(self.cameras), len({name for camera in self.cameras for name in camera.targets})
        proof = {None: "", count: ", proven fewest"}.get(self.lower_bound, f", at least {self.lower_bound} needed")
        cameras = "1 camera covers" if count == 1 else f"{count} cameras cover"
        return f"{cameras} {covered} of {covered + len(self.uncovered)} targets ({self.method}{proof})"

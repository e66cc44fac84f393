"""What a strategy asks of one drone."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Goal:
    """Where a drone should be, in metres and radians. A camera on the ground takes `yaw`, `pitch` and `zoom`."""

    x: float  # [m] east
    y: float  # [m] north
    yaw: float  # [rad] its heading, anticlockwise from the x axis
    targets: tuple[str, ...] = ()  # the ones it answers for, which its own policy follows
    speed: float | None = None  # by default, the fleet's greatest
    z: float | None = None  # by default, the fleet's altitude
    pitch: float = 0.0  # of the camera, upward, where the airframe can tilt it
    tracking: bool = True  # whether its own policy may correct the pose once it is there
    camera_yaw: float | None = None  # in the world, for a stabilised gimbal; by default, `yaw`
    max_tilt: float | None = None  # on the way, to keep a fixed camera steady; the safety layer may use more
    velocity: tuple[float, float] = (0.0, 0.0)  # [m/s] east and north, at which the place moves on until the next plan
    zoom: float = 1.0  # times the camera's shortest focal length, up to what it has

    def after(self, seconds: float) -> "Goal":
        """Where it will have moved to.

        Args:
            seconds: From when it was set.
        """
        vx, vy = self.velocity
        return replace(self, x=self.x + seconds * vx, y=self.y + seconds * vy) if vx or vy else self

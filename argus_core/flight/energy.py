"""Power in flight (paper Table 1), and what it costs to get home."""

import math

from argus_core.geometry.compiled import formula
from argus_core.model.drone import Drone
from argus_core.model.fleet import Performance

Coefficients = tuple[float, float, float, float]
DETOUR = 1.4  # how much longer than a straight line a way may turn out


@formula
def power(coefficients: Coefficients, speed: float, yaw_rate: float, climb_rate: float) -> float:
    """Watts in the air. Descending gives nothing back."""
    hover, moving, turning, climbing = coefficients
    return hover + moving * speed + turning * abs(yaw_rate) + climbing * max(climb_rate, 0.0)


def travel_seconds(drone: Performance, start: tuple[float, float], end: tuple[float, float]) -> float:
    return DETOUR * math.dist(start, end) / drone.max_speed + 2


def spare_seconds(drone: Drone, battery: float, x: float, y: float, z: float) -> float:
    """How long a drone can stay before it must leave, to land on its pad with the reserve."""
    trip = travel_seconds(drone, (x, y), drone.pad)
    hover = drone.power.hover_w
    homeward = trip * (hover + drone.power.moving_w * drone.max_speed) + (drone.descent_seconds(z) + 2) * hover
    return ((battery - drone.reserve) * drone.battery_j - homeward) / hover

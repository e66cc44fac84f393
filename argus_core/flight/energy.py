"""Power in flight (paper Table 1), and what it costs to get home."""

import math

from argus_core.geometry.compiled import leaf
from argus_core.model.fleet import Fleet

Coefficients = tuple[float, float, float, float]
DETOUR = 1.4  # how much longer than a straight line a way may turn out


@leaf
def power(coefficients: Coefficients, speed: float, yaw_rate: float, climb_rate: float) -> float:
    """Watts in the air. Descending gives nothing back."""
    hover, moving, turning, climbing = coefficients
    return hover + moving * speed + turning * abs(yaw_rate) + climbing * max(climb_rate, 0.0)


def travel_seconds(fleet: Fleet, start: tuple[float, float], end: tuple[float, float]) -> float:
    return DETOUR * math.dist(start, end) / fleet.max_speed + 2


def spare_seconds(fleet: Fleet, drone: int, battery: float, x: float, y: float, z: float) -> float:
    """How long a drone can stay before it must leave, to land on its pad with the reserve."""
    trip = travel_seconds(fleet, (x, y), fleet.pads[drone])
    hover = fleet.power.hover_w
    homeward = trip * (hover + fleet.power.moving_w * fleet.max_speed) + (fleet.descent_seconds(z) + 2) * hover
    return ((battery - fleet.reserve) * fleet.battery_j - homeward) / hover

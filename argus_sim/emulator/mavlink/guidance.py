"""From setpoints and destinations to a velocity, and from that to the twin's sticks."""

import math

from argus_core.model.fleet import Fleet
from argus_core.model.signals import Command
from argus_sim.emulator.mavlink.state import Message, Motion, Velocity, mav

CRUISE = 5.0  # [m/s] toward a place
POSITION_BITS, VELOCITY_BITS, YAW_BIT, YAW_RATE_BIT = 0b111, 0b111000, 1 << 10, 1 << 11


def toward(north: float, east: float, up: float) -> Velocity:
    """Close a gap."""
    gain = min(0.9, CRUISE / max(math.hypot(north, east), 1e-9))
    return Velocity(gain * north, gain * east, min(max(1.2 * up, -1.1), 1.1))


def wanted_by(setpoint: Message, motion: Motion, local: tuple[float, float, float]) -> Velocity:
    """A set bit of the mask, or a NaN, leaves a field out. Places are about the vehicle's own origin."""
    mask, is_turned = setpoint.type_mask, setpoint.coordinate_frame != mav.MAV_FRAME_LOCAL_NED
    to_north, to_east, to_down = [
        0.0 if is_turned or mask >> axis & 1 else _finite(place - local[axis])
        for axis, place in enumerate((setpoint.x, setpoint.y, setpoint.z))
    ]
    ahead, aside, down = [
        0.0 if mask >> (3 + axis) & 1 else _finite(speed)
        for axis, speed in enumerate((setpoint.vx, setpoint.vy, setpoint.vz))
    ]
    level = complex(ahead, aside) * (complex(math.cos(motion.yaw), math.sin(motion.yaw)) if is_turned else 1)
    yaw_rate = 0.0 if mask & YAW_RATE_BIT else _finite(setpoint.yaw_rate)
    if not mask & YAW_BIT and math.isfinite(setpoint.yaw):
        yaw_rate += 2 * math.remainder(setpoint.yaw - motion.yaw, math.tau)
    closing = toward(to_north, to_east, -to_down)
    return Velocity(closing.north + level.real, closing.east + level.imag, closing.up - down, yaw_rate)


def sticks_for(velocity: Velocity, motion: Motion, fleet: Fleet) -> Command:
    cos, sin = math.cos(motion.yaw), math.sin(motion.yaw)
    forward, left = cos * velocity.north + sin * velocity.east, sin * velocity.north - cos * velocity.east
    scale = max(fleet.max_speed, math.hypot(forward, left))
    turn = -velocity.yaw_rate / math.radians(fleet.max_yaw_rate_deg)
    return Command(True, False, forward / scale, left / scale, velocity.up / fleet.max_climb_rate, turn)


def _finite(value: float) -> float:
    return value if math.isfinite(value) else 0.0

"""The one place where the drone's signs and units meet ours: forward, left, up; metres and radians."""

import math
from typing import Any

from argus_core.model.fleet import Fleet
from argus_core.model.signals import Command, Navdata, Phase
from argus_hw.ardrone.library import at
from argus_hw.ardrone.navdata import Packet

_PHASES = {3: Phase.FLYING, 4: Phase.FLYING, 6: Phase.TAKING_OFF, 9: Phase.LANDING}
CONFIG_IDS = {"custom:session_id": "a2905e55", "custom:profile_id": "a2905e56", "custom:application_id": "a2905e57"}
_FAULT_BITS = 1 << 12 | 1 << 14 | 1 << 21  # motors, software, sonar
_MILLIDEGREE = math.radians(0.001)
HOVER = at.PCMD(0, 0.0, 0.0, 0.0, 0.0)


def to_navdata(packet: Packet, time: float, before: Phase = Phase.LANDED, told_to_fly: bool = False) -> Navdata | None:
    """The drone counts nose up, right side down, clockwise and rightward as positive."""
    demo = packet.demo
    if demo is None or not math.isfinite(demo.theta + demo.phi):
        return None
    return Navdata(
        time,
        Phase.MOTORS_CUT
        if packet.state.emergency_mask
        else _phase(demo.ctrl_state >> 16, packet.state.fly_mask, before, told_to_fly),
        demo.vbat_flying_percentage / 100 if demo.vbat_flying_percentage <= 100 else math.nan,
        demo.phi * _MILLIDEGREE,
        -demo.theta * _MILLIDEGREE,
        -demo.psi * _MILLIDEGREE,
        demo.altitude / 1000,
        demo.vx / 1000,
        -demo.vy / 1000,
        bool(packet.bits & _FAULT_BITS),
    )


def _phase(state: int, is_aloft: bool, before: Phase, told_to_fly: bool) -> Phase:
    """The SDK numbers take-off, going to hover and landing 6, 7 and 8. Owners' drones say 7, 8 and 9.

    So 7 and 8 are read by what came before. The SDK's 9 is a flip, which Argus never asks for.
    """
    if state == 7:
        return Phase.FLYING if before == Phase.FLYING else Phase.TAKING_OFF
    if state == 8:
        return before if told_to_fly and not before.is_down else Phase.LANDING
    return _PHASES.get(state, Phase.TAKING_OFF if is_aloft else Phase.LANDED)


def to_pcmd(command: Command) -> Any:
    """Sticks are clamped, and a command with a NaN or an infinity in it becomes a hover."""
    sticks = -command.left, -command.forward, command.up, -command.turn
    if command.hover or not all(map(math.isfinite, sticks)):
        return HOVER
    return at.PCMD(1, *(max(-1.0, min(1.0, float(stick))) + 0.0 for stick in sticks))


def configuration(fleet: Fleet, ceiling: float, number: int) -> dict[str, str]:
    """Set on every connect, since another program may have changed it."""
    return {
        **CONFIG_IDS,  # first, since a new profile resets the limits, and the codec belongs to the session
        "general:navdata_demo": "TRUE",
        "control:euler_angle_max": f"{min(math.radians(fleet.max_tilt_deg), 0.52):.4f}",
        "control:control_vz_max": str(round(1000 * fleet.max_climb_rate)),
        "control:control_yaw": f"{math.radians(fleet.max_yaw_rate_deg):.4f}",
        "control:altitude_max": str(round(1000 * min(ceiling, 100))),
        "pic:ultrasound_freq": str(7 + number % 2),  # neighbours' sonars disturb each other less
        "video:video_codec": "129",  # 360p
    }

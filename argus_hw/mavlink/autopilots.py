"""Where PX4 and ArduCopter differ: modes, the order of a launch, and the parameters that make them safe."""

import math
from collections.abc import Mapping
from typing import Protocol

from argus_core.model.fleet import Fleet
from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.parameters import Rule
from argus_hw.mavlink.requests import Request

NAN = math.nan
FORCE = 21196  # without it, no autopilot disarms in the air
ARM = Request("arm", mav.MAV_CMD_COMPONENT_ARM_DISARM, (1,))
DISARM = Request("disarm", mav.MAV_CMD_COMPONENT_ARM_DISARM, (0,))
CUT_MOTORS = Request("cut its motors", mav.MAV_CMD_COMPONENT_ARM_DISARM, (0, FORCE))


class Autopilot(Protocol):
    name: str
    packs_integers: bool
    steered_mode: int
    launch_modes: frozenset[int]
    landing_mode: int
    waiting_modes: frozenset[int]  # in which it hovers, and nobody steers
    streams_during_launch: bool
    before_arming: Request
    arms_in_other_modes: bool  # so that a launch goes on if that is refused
    steer: Request | None  # once it is up
    land: Request
    pose_parameter: str
    pose_rate: float  # [Hz] the least at which it takes a room's poses
    gimbal_remedy: str

    def take_off(self, ground_amsl: float, height: float) -> Request: ...

    def rules(self, fleet: Fleet, station_id: int, has_transmitter: bool) -> list[Rule]: ...

    def pose_rules(self) -> list[Rule]: ...

    def wants_poses(self, values: Mapping[str, float]) -> bool: ...


def autopilot_of(heartbeat: Message) -> Autopilot:
    """Any other is held to PX4's parameters, so it flies only if it has them."""
    return ArduCopter() if heartbeat.autopilot == mav.MAV_AUTOPILOT_ARDUPILOTMEGA else Px4()


def _mode(purpose: str, *numbers: int) -> Request:
    return Request(purpose, mav.MAV_CMD_DO_SET_MODE, (mav.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *numbers))


def _at_least(name: str, least: float, key: str) -> Rule:
    return Rule((name,), lambda value: value >= least - 1e-3, f"{least:g} or more, or lower fleet.{key}")


class Px4:
    _AUTO, _OFFBOARD = 4, 6  # main modes
    _TAKE_OFF, _HOLD, _LAND = 2, 3, 6  # within auto

    name = "PX4"
    packs_integers = True
    steered_mode = _OFFBOARD << 16
    launch_modes = frozenset({_AUTO << 16 | _TAKE_OFF << 24, _AUTO << 16 | _HOLD << 24})
    landing_mode = _AUTO << 16 | _LAND << 24
    waiting_modes = launch_modes
    streams_during_launch = True  # it refuses Offboard until setpoints flow
    before_arming = _mode("enter Hold", _AUTO, _HOLD)  # it does not arm in Land, where the last flight may have left it
    arms_in_other_modes = True
    steer: Request | None = _mode("enter Offboard", _OFFBOARD, 0)
    land = Request("land", mav.MAV_CMD_NAV_LAND, (0, 0, 0, NAN, NAN, NAN, NAN))
    pose_parameter = "EKF2_EV_CTRL"
    pose_rate = 30.0
    gimbal_remedy = "set MNT_MODE_IN to 4"

    def take_off(self, ground_amsl: float, height: float) -> Request:
        """The height is above sea level, and any latitude but NaN is a place to fly to."""
        return Request("take off", mav.MAV_CMD_NAV_TAKEOFF, (NAN, 0, 0, NAN, NAN, NAN, ground_amsl + height))

    def rules(self, fleet: Fleet, station_id: int, has_transmitter: bool) -> list[Rule]:
        return [
            Rule(("COM_OBL_RC_ACT",), lambda act: act == 4, "4, so that it lands if Argus dies", is_needed=True),
            Rule(("COM_OBL_ACT",), lambda act: act == 0, "0, so that it lands if Argus dies"),
            Rule(("COM_OF_LOSS_T",), lambda wait: wait <= 1, "1 or less: it keeps its last velocity for that long"),
            Rule(("NAV_DLL_ACT",), lambda act: act == 3, "3, so that it lands if Argus dies during the take-off", True),
            Rule(("COM_DL_LOSS_T",), lambda wait: wait <= 10, "10 or less"),
            Rule(
                ("COM_RCL_EXCEPT",),
                lambda bits: has_transmitter or int(bits) & 6 == 6,
                "6, to fly in Hold and Offboard without a transmitter; or switch one on",
            ),
            _at_least("MPC_XY_VEL_MAX", fleet.max_speed, "max_speed"),
            _at_least("MPC_TILTMAX_AIR", fleet.max_tilt_deg, "max_tilt_deg"),
            _at_least("MPC_Z_VEL_MAX_UP", fleet.max_climb_rate, "max_climb_rate"),
            _at_least("MPC_Z_VEL_MAX_DN", fleet.max_climb_rate, "max_climb_rate"),
        ]

    def pose_rules(self) -> list[Rule]:
        remedy = "11, to take position, height and yaw from the room"
        return [Rule((self.pose_parameter,), lambda bits: int(bits) & 11 == 11, remedy, is_needed=True)]

    def wants_poses(self, values: Mapping[str, float]) -> bool:
        return bool(int(values.get(self.pose_parameter, 0)) & 1)


class ArduCopter:
    _GUIDED, _LAND, _BRAKE = 4, 9, 17
    _EXTERNAL = 6  # as a source for its estimator

    name = "ArduPilot"
    packs_integers = False
    steered_mode = _GUIDED
    launch_modes = frozenset({_GUIDED})
    landing_mode = _LAND
    waiting_modes = frozenset({_BRAKE})
    streams_during_launch = False  # a velocity would replace the take-off
    before_arming = _mode("enter Guided", _GUIDED)
    arms_in_other_modes = False
    steer: Request | None = None
    land = _mode("land", _LAND)
    pose_parameter = "EK3_SRC1_POSXY"
    pose_rate = 4.0
    gimbal_remedy = "set MNT1_TYPE for your gimbal"

    def take_off(self, ground_amsl: float, height: float) -> Request:
        """The height is above home, which it sets on arming."""
        return Request("take off", mav.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, 0, 0, 0, height))

    def rules(self, fleet: Fleet, station_id: int, has_transmitter: bool) -> list[Rule]:
        return [
            Rule(("FS_GCS_ENABLE",), lambda act: act == 5, "5, so that it lands if Argus dies", is_needed=True),
            Rule(
                ("SYSID_MYGCS", "MAV_GCS_SYSID"),
                lambda watched: watched == station_id,
                f"{station_id}, or hardware.station_id to that: its failsafe watches no other ground station",
                is_needed=True,
            ),
            Rule(("FS_GCS_TIMEOUT",), lambda wait: wait <= 10, "10 or less"),
            Rule(("GUID_TIMEOUT",), lambda wait: wait <= 1, "1 or less: it keeps its last velocity for that long"),
            _at_least("WPNAV_SPEED", round(100 * fleet.max_speed), "max_speed"),
            _at_least("WPNAV_ACCEL", round(100 * fleet.braking), "max_tilt_deg"),
            _at_least("WPNAV_SPEED_UP", round(100 * fleet.max_climb_rate), "max_climb_rate"),
            _at_least("WPNAV_SPEED_DN", round(100 * fleet.max_climb_rate), "max_climb_rate"),
        ]

    def pose_rules(self) -> list[Rule]:
        sources = [
            Rule((name,), lambda source: source == self._EXTERNAL, "6, to take it from the room", is_needed=True)
            for name in (self.pose_parameter, "EK3_SRC1_POSZ", "EK3_SRC1_YAW")
        ]
        return [*sources, Rule(("VISO_TYPE",), lambda kind: kind > 0, "1, to accept poses by MAVLink", is_needed=True)]

    def wants_poses(self, values: Mapping[str, float]) -> bool:
        return values.get(self.pose_parameter) == self._EXTERNAL

"""PX4's rules, from its Offboard guide and its commander's parameters."""

import math
from collections.abc import Sequence
from types import MappingProxyType

from argus_core.model.fleet import Fleet
from argus_sim.emulator.mavlink.estimator import GROUND_AMSL
from argus_sim.emulator.mavlink.firmware import Firmware, Values
from argus_sim.emulator.mavlink.state import Message, mav

POSITION, OFFBOARD = 3 << 16, 6 << 16
TAKE_OFF, HOLD, LAND = (4 << 16 | sub << 24 for sub in (2, 3, 6))
STREAM_GAP = 0.5  # [s] setpoints must come at 2 Hz


class Px4(Firmware):
    kind = mav.MAV_AUTOPILOT_PX4
    factory = MappingProxyType(
        {
            "COM_OBL_RC_ACT": 0,
            "COM_OF_LOSS_T": 1.0,
            "NAV_DLL_ACT": 0,
            "COM_DL_LOSS_T": 10,
            "COM_RCL_EXCEPT": 0,
            "MIS_TAKEOFF_ALT": 2.5,
            "MPC_XY_VEL_MAX": 12.0,
            "MPC_TILTMAX_AIR": 45.0,
            "MPC_Z_VEL_MAX_UP": 3.0,
            "MPC_Z_VEL_MAX_DN": 1.5,
            "EKF2_EV_CTRL": 0,
            "MNT_MODE_IN": -1,
        }
    )
    packs_integers = streams_unasked = True
    least_pose_rate = 20
    first_mode, steered_mode, landing_mode = HOLD, OFFBOARD, LAND
    landed_limit = 2.0

    @classmethod
    def prepared(cls, fleet: Fleet, station_id: int, indoors: bool) -> Values:
        return {
            "COM_OBL_RC_ACT": 4,
            "NAV_DLL_ACT": 3,
            "COM_RCL_EXCEPT": 6,
            "MNT_MODE_IN": 4,
            "EKF2_EV_CTRL": 11 * indoors,
            "MPC_XY_VEL_MAX": max(12.0, fleet.max_speed),
            "MPC_TILTMAX_AIR": float(fleet.max_tilt_deg),
            "MPC_Z_VEL_MAX_UP": max(3.0, fleet.max_climb_rate),
            "MPC_Z_VEL_MAX_DN": max(1.5, fleet.max_climb_rate),
        }

    @property
    def takes_poses(self) -> bool:
        return bool(int(self.parameters["EKF2_EV_CTRL"]) & 1)

    @property
    def has_gimbal_driver(self) -> bool:
        return self.parameters["MNT_MODE_IN"] in (0, 4)

    def change_mode(self, main: int, sub: int) -> int:
        mode = main << 16 | sub << 24
        if mode == TAKE_OFF:
            return self.take_off([math.nan] * 7)
        if mode not in (POSITION, OFFBOARD, HOLD, LAND):
            return int(mav.MAV_RESULT_UNSUPPORTED)
        if mode == OFFBOARD and self.is_armed and (why := self._why_not_offboard()):
            self.warnings.append(f"Offboard denied: {why}")
            return int(mav.MAV_RESULT_TEMPORARILY_REJECTED)
        self._enter(mode)
        return int(mav.MAV_RESULT_ACCEPTED)

    def take_off(self, parameters: Sequence[float]) -> int:
        lat, lon, amsl = parameters[4:]
        place = self.estimator.north_east(lat, lon) if math.isfinite(lat + lon) else self.motion[:2]
        height = amsl - GROUND_AMSL if math.isfinite(amsl) else self.parameters["MIS_TAKEOFF_ALT"]
        self._enter(TAKE_OFF)
        if height > self.motion.height:
            self._climb_to = (*place, height)
        else:
            self.warnings.append("Already above the take-off altitude")
        return int(mav.MAV_RESULT_ACCEPTED)

    def take_setpoint(self, setpoint: Message) -> None:
        if setpoint.coordinate_frame in (mav.MAV_FRAME_LOCAL_NED, mav.MAV_FRAME_BODY_NED):
            self.setpoint, self.setpoint_at = setpoint, self.now

    def take_heartbeat(self, heartbeat: Message) -> None:
        if heartbeat.type == mav.MAV_TYPE_GCS:
            self.station_at = self.now

    def _why_not_offboard(self) -> str | None:
        if self.now - self.setpoint_at > STREAM_GAP:
            return "no setpoints"
        return None if int(self.parameters["COM_RCL_EXCEPT"]) & 4 else "no transmitter"

    def _why_not_arm(self) -> str | None:
        if self.mode == LAND:
            return "not in Land mode"
        return self._why_not_offboard() if self.mode == OFFBOARD else None

    def _has_climbed(self) -> None:
        self._enter(HOLD)

    def _watch_links(self) -> None:
        parameters = self.parameters
        if self.mode == OFFBOARD and self.now - self.setpoint_at > parameters["COM_OF_LOSS_T"]:
            self._note_failsafe("offboard lost")
            self._enter({4: LAND, 5: HOLD}.get(int(parameters["COM_OBL_RC_ACT"]), POSITION))
        if self.now - self.station_at > parameters["COM_DL_LOSS_T"] and parameters["NAV_DLL_ACT"] == 3:
            self.land("ground station lost")

"""PX4's rules, from its Offboard guide and its commander's parameters."""

import math
from collections.abc import Sequence
from types import MappingProxyType

from argus_core.model.airframe import Airframe, Response, by_name
from argus_core.model.fleet import Fleet
from argus_sim.emulator.mavlink.estimator import GROUND_AMSL
from argus_sim.emulator.mavlink.firmware import Firmware, Values, Version
from argus_sim.emulator.mavlink.state import Message, mav

POSITION, OFFBOARD = 3 << 16, 6 << 16
TAKE_OFF, HOLD, LAND = (4 << 16 | sub << 24 for sub in (2, 3, 6))
STREAM_GAP = 0.5  # [s] setpoints must come at 2 Hz
VISION, MAVLINK_GIMBAL = 3, 2
X500_RESPONSE = {  # fitted to flights of its own simulator
    "command_delay": 0.05,
    "tilt_frequency": 16,
    "velocity_lag": 0.95,
    "climb_lag": 0.29,
    "max_acceleration": None,
    "max_climb_acceleration": None,
}


class Px4(Firmware):
    kind = mav.MAV_AUTOPILOT_PX4
    versions = (1, 13), (1, 14), (1, 15), (1, 16), (1, 17)
    usual_version = origin_from = takes_gimbal_from = 1, 15
    signs_from = 1, 17
    for_its_own_height = MappingProxyType({"EKF2_HGT_REF": 0, "EKF2_BARO_NOISE": 0.5})
    complaint = "Preflight Fail"
    packs_integers = streams_unasked = keeps_first_partner = True
    least_pose_rate = 20
    delay_parameter = "EKF2_EV_DELAY"
    first_mode, steered_mode, landing_mode = HOLD, OFFBOARD, LAND
    landed_limit = 2.0

    @classmethod
    def shipped(cls, version: Version) -> Values:
        return {
            "COM_OBL_RC_ACT": 0,
            "COM_OF_LOSS_T": 1.0,
            "NAV_DLL_ACT": 0,
            "COM_DL_LOSS_T": 10,
            "COM_RCL_EXCEPT": 0,
            "COM_RC_OVERRIDE": 1,
            "MAV_0_RATE": 1200,
            "MIS_TAKEOFF_ALT": 2.5,
            "MPC_XY_VEL_MAX": 12.0,
            "MPC_TILTMAX_AIR": 45.0,
            "MPC_Z_VEL_MAX_UP": 3.0,
            "MPC_Z_VEL_MAX_DN": 1.5,
            "EKF2_EV_CTRL": 15 if version < (1, 16) else 0,
            "EKF2_EV_DELAY": 0.0,
            "EKF2_BARO_NOISE": 3.5,
            "EKF2_GPS_CTRL": 7,
            "EKF2_HGT_REF": 1,
            "MNT_MODE_IN": -1,
            "MNT_MODE_OUT": 0,
        }

    @classmethod
    def prepared(cls, fleet: Fleet, station_id: int, pose_delay: float | None) -> Values:
        room = {
            "EKF2_EV_CTRL": 11,
            "EKF2_HGT_REF": VISION,
            "EKF2_GPS_CTRL": 0,
            "EKF2_EV_DELAY": 1e3 * (pose_delay or 0),
        }
        return {
            "COM_OBL_RC_ACT": 4,
            "COM_OF_LOSS_T": min(1.0, fleet.airframe.coast_seconds),
            "NAV_DLL_ACT": 3,
            "COM_RCL_EXCEPT": 6,
            "COM_RC_OVERRIDE": 3,
            "MAV_0_RATE": 0,
            "MNT_MODE_IN": 4,
            "MNT_MODE_OUT": MAVLINK_GIMBAL,
            "MPC_XY_VEL_MAX": max(12.0, fleet.max_speed),
            "MPC_TILTMAX_AIR": max(45.0, fleet.max_tilt_deg),
            "MPC_Z_VEL_MAX_UP": max(3.0, fleet.max_climb_rate),
            "MPC_Z_VEL_MAX_DN": max(1.5, fleet.max_climb_rate),
            **({} if pose_delay is None else room),
        }

    @classmethod
    def response(cls, airframe: Airframe) -> Response:
        """The bundled X500's file has ArduCopter's. A user's own file is taken at its word."""
        return airframe.response.model_copy(update=X500_RESPONSE if airframe == by_name("x500") else {})

    def minds_origin(self, amsl: float) -> bool:
        return amsl != 0

    @property
    def link_rate(self) -> float:
        return self.parameters["MAV_0_RATE"] or math.inf

    @property
    def takes_poses(self) -> bool:
        return bool(int(self.parameters["EKF2_EV_CTRL"]) & 1) and self.parameters["EKF2_HGT_REF"] == VISION

    @property
    def has_gimbal_output(self) -> bool:
        return self.parameters["MNT_MODE_OUT"] == MAVLINK_GIMBAL

    def answers_for_gimbal(self, is_fitted: bool) -> bool:
        """With any other output it answers, though nothing is there."""
        return self.parameters["MNT_MODE_IN"] in (0, 4) and (is_fitted or not self.has_gimbal_output)

    def move_sticks(self) -> None:
        """A pilot's."""
        if int(self.parameters["COM_RC_OVERRIDE"]) & (2 if self.mode == OFFBOARD else 1):
            self._enter(POSITION)

    def run_checks(self) -> int:
        """What only its present mode lacks, it does not put into words."""
        return super().run_checks() if self.refuses_to_arm else int(mav.MAV_RESULT_ACCEPTED)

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
        believed = self.estimator.believed(self.motion)
        place = self.estimator.north_east(lat, lon) if math.isfinite(lat + lon) else believed[:2]
        height = amsl - GROUND_AMSL if math.isfinite(amsl) else self.parameters["MIS_TAKEOFF_ALT"]
        self._enter(TAKE_OFF)
        if height > believed.height:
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
        if not self.estimator.is_on_earth:
            return "no position estimate"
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

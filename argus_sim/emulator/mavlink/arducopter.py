"""ArduCopter's rules, from its pages on Guided mode and on the ground-station failsafe."""

import math
from collections.abc import Sequence

from argus_core.model.fleet import Fleet
from argus_sim.emulator.mavlink.firmware import Firmware, Values, Version
from argus_sim.emulator.mavlink.guidance import POSITION_BITS, VELOCITY_BITS
from argus_sim.emulator.mavlink.state import Message, mav

STABILIZE, GUIDED, LOITER, LAND, BRAKE = 0, 4, 5, 9, 17
GPS, EXTERNAL = 3, 6
GPS_SOURCES = "EK3_SRC1_POSXY", "EK3_SRC1_VELXY", "EK3_SRC1_VELZ"


class ArduCopter(Firmware):
    kind = mav.MAV_AUTOPILOT_ARDUPILOTMEGA
    versions = (4, 4), (4, 5), (4, 6)
    usual_version = 4, 6
    complaint = "PreArm"
    packs_integers = streams_unasked = False
    least_pose_rate = 3
    delay_parameter = "VISO_DELAY_MS"
    first_mode, steered_mode, landing_mode = STABILIZE, GUIDED, LAND
    landed_limit = 0.5

    @classmethod
    def shipped(cls, version: Version) -> Values:
        return {
            "FS_GCS_ENABLE": 0,
            "FS_GCS_TIMEOUT": 5.0,
            "SYSID_MYGCS": 255,
            "GUID_TIMEOUT": 3.0,
            "WPNAV_SPEED": 1000.0,
            "WPNAV_ACCEL": 250.0,
            "WPNAV_SPEED_UP": 250.0,
            "WPNAV_SPEED_DN": 150.0,
            "VISO_TYPE": 0,
            "VISO_DELAY_MS": 10,
            **dict.fromkeys(GPS_SOURCES, GPS),
            "EK3_SRC1_POSZ": 1,
            "EK3_SRC1_YAW": 1,
            "MNT1_TYPE": 0,
        }

    @classmethod
    def prepared(cls, fleet: Fleet, station_id: int, pose_delay: float | None) -> Values:
        room: Values = dict.fromkeys(("EK3_SRC1_POSXY", "EK3_SRC1_POSZ", "EK3_SRC1_YAW"), EXTERNAL)
        room |= {
            "EK3_SRC1_VELXY": 0,
            "EK3_SRC1_VELZ": 0,
            "VISO_TYPE": 1,
            "VISO_DELAY_MS": round(1e3 * (pose_delay or 0)),
        }
        return {
            "FS_GCS_ENABLE": 5,
            "SYSID_MYGCS": station_id,
            "GUID_TIMEOUT": min(1.0, fleet.airframe.coast_seconds),
            "MNT1_TYPE": 8,
            "WPNAV_SPEED": max(1000.0, 100 * fleet.max_speed),
            "WPNAV_ACCEL": float(math.ceil(100 * fleet.acceleration)),
            "WPNAV_SPEED_UP": max(250.0, 100 * fleet.max_climb_rate),
            "WPNAV_SPEED_DN": max(150.0, 100 * fleet.max_climb_rate),
            **({} if pose_delay is None else room),
        }

    def minds_origin(self, amsl: float) -> bool:
        return amsl == 0

    @property
    def takes_poses(self) -> bool:
        return self.parameters["VISO_TYPE"] > 0 and self.parameters["EK3_SRC1_POSXY"] == EXTERNAL

    @property
    def has_gimbal_output(self) -> bool:
        return self.parameters["MNT1_TYPE"] > 0

    def answers_for_gimbal(self, is_fitted: bool) -> bool:
        return is_fitted and self.has_gimbal_output and self.version >= (4, 5)

    def change_mode(self, main: int, sub: int) -> int:
        if main not in (STABILIZE, GUIDED, LOITER, LAND, BRAKE):
            return self._refuse(f"No such mode {main}")
        self.setpoint = self.setpoint if main == self.mode else None
        self._enter(main)
        return int(mav.MAV_RESULT_ACCEPTED)

    def take_off(self, parameters: Sequence[float]) -> int:
        height = self.home.height + parameters[-1]
        believed = self.estimator.believed(self.motion)
        if self.mode != GUIDED or not self.is_armed or self.motion.is_aloft or not height > believed.height:
            return int(mav.MAV_RESULT_FAILED)
        self._climb_to, self.setpoint = (believed.north, believed.east, height), None
        return int(mav.MAV_RESULT_ACCEPTED)

    def take_setpoint(self, setpoint: Message) -> None:
        if self.mode != GUIDED:
            return
        mask = setpoint.type_mask
        is_partial = any(mask & bits not in (0, bits) for bits in (POSITION_BITS, VELOCITY_BITS))
        is_nan = not mask & VELOCITY_BITS and not math.isfinite(setpoint.vx + setpoint.vy + setpoint.vz)
        # It replaces a running take-off, and does nothing on the ground.
        self._climb_to, self.is_lifting, self.setpoint_at = None, self.is_armed and self.motion.is_aloft, self.now
        self.setpoint = None if is_partial or is_nan or not self.is_lifting else setpoint

    def take_heartbeat(self, heartbeat: Message) -> None:
        if heartbeat.get_srcSystem() == self.parameters["SYSID_MYGCS"]:
            self.station_at = self.now

    def _why_not_arm(self) -> str | None:
        """Only a mode that needs a position looks at the estimator's sources."""
        if not self.estimator.is_on_earth:
            return "AHRS: waiting for home"
        is_misled = not self.estimator.has_gps and any(self.parameters[name] == GPS for name in GPS_SOURCES)
        return "AHRS: EK3 sources require GPS" if is_misled and self.mode in (GUIDED, LOITER) else None

    def arm_or_disarm(self, arm: bool, magic: float) -> int:
        if arm and not self.is_armed and self.mode in (LAND, BRAKE):
            return self._refuse("Arming denied: mode not armable")
        return super().arm_or_disarm(arm, magic)

    def _watch_links(self) -> None:
        parameters, setpoint = self.parameters, self.setpoint
        if setpoint and setpoint.type_mask & POSITION_BITS and self.now - self.setpoint_at > parameters["GUID_TIMEOUT"]:
            self.setpoint = None  # it stops, and does not land
        if self.now - self.station_at > parameters["FS_GCS_TIMEOUT"] and parameters["FS_GCS_ENABLE"] == 5:
            self.land("ground station lost")

"""ArduCopter's modes, its order of a launch, and the parameters that make it safe."""

from collections.abc import Mapping

from argus_hw.mavlink.autopilot import Needs, Version, at_least, at_most_coast, long_enough, mode_request
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.parameters import Rule
from argus_hw.mavlink.requests import Request


class ArduCopter:
    _GUIDED, _LAND, _BRAKE = 4, 9, 17
    _GPS, _EXTERNAL = 3, 6  # as sources for its estimator
    _LONGEST_DELAY = 0.25  # [s] that it can be told of

    name = "ArduPilot"
    least_version = least_indoor_version = 4, 5  # the first that hands its gimbal over
    packs_integers = False
    steered_mode = _GUIDED
    launch_modes = frozenset({_GUIDED})
    landing_mode = _LAND
    waiting_modes = frozenset({_BRAKE})
    unarmable_modes = frozenset[int]()
    streams_during_launch = False  # a velocity would replace the take-off
    aims_beyond = 0.0
    before_arming = mode_request("enter Guided", _GUIDED)
    arms_in_other_modes = False
    steer: Request | None = None
    land = mode_request("land", _LAND)
    pose_parameter = "EK3_SRC1_POSXY"
    delay_parameter = "VISO_DELAY_MS"
    pose_rate = 4.0
    wants_clock_answers = False
    origin_amsl = 100.0  # it takes 0 for unset, and then resets its height every second
    origin_words: tuple[str, ...] = ("waiting for home", "need position estimate", "need alt estimate")
    gimbal_remedy = "set MNT1_TYPE for your gimbal"
    rate_remedy = "raise its link's baud rate"

    def take_off(self, ground_amsl: float, height: float) -> Request:
        """The height is above home, which it sets on arming."""
        return Request("take off", mav.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, 0, 0, 0, height))

    def rules(self, needs: Needs) -> list[Rule]:
        fleet, station_id = needs.fleet, needs.station_id
        return [
            Rule(("FS_GCS_ENABLE",), lambda act: act == 5, "5, so that it lands if Argus dies", is_needed=True),
            Rule(
                ("SYSID_MYGCS", "MAV_GCS_SYSID"),
                lambda watched: watched == station_id,
                f"{station_id}, or hardware.station_id to that: its failsafe watches no other ground station",
                is_needed=True,
            ),
            Rule(("FS_GCS_TIMEOUT",), lambda wait: wait <= 10, "10 or less"),
            at_most_coast("GUID_TIMEOUT", fleet),
            at_least("WPNAV_SPEED", round(100 * fleet.max_speed), "max_speed"),
            at_least("WPNAV_ACCEL", round(100 * fleet.braking), "max_tilt_deg"),
            at_least("WPNAV_SPEED_UP", round(100 * fleet.max_climb_rate), "max_climb_rate"),
            at_least("WPNAV_SPEED_DN", round(100 * fleet.max_climb_rate), "max_climb_rate"),
        ]

    def pose_rules(self, pose_age: float) -> list[Rule]:
        sources = [
            Rule((name,), lambda source: source == self._EXTERNAL, "6, to take it from the room", is_needed=True)
            for name in (self.pose_parameter, "EK3_SRC1_POSZ", "EK3_SRC1_YAW")
        ]
        remedy = '0, or it refuses to arm in Guided: "EK3 sources require GPS"'
        return [
            *sources,
            *(
                Rule((name,), lambda source: source != self._GPS, remedy)
                for name in ("EK3_SRC1_VELXY", "EK3_SRC1_VELZ")
            ),
            Rule(("VISO_TYPE",), lambda kind: kind > 0, "1, to accept poses by MAVLink", is_needed=True),
            long_enough(self.delay_parameter, min(pose_age, self._LONGEST_DELAY)),
        ]

    def wants_poses(self, values: Mapping[str, float], version: Version | None) -> bool:
        return values.get(self.pose_parameter) == self._EXTERNAL

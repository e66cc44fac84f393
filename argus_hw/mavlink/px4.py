"""PX4's modes, its order of a launch, and the parameters that make it safe."""

from collections.abc import Mapping
from math import nan

from argus_hw.mavlink.autopilot import Needs, Version, at_least, at_most_coast, long_enough, mode_request
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.parameters import Rule
from argus_hw.mavlink.requests import Request


class Px4:
    _AUTO, _OFFBOARD = 4, 6  # main modes
    _TAKE_OFF, _HOLD, _LAND = 2, 3, 6  # within auto

    _VISION, _MAVLINK_GIMBAL = 3, 2
    _EVERY_AID = 15  # EKF2_EV_CTRL as it is shipped until 1.16

    name = "PX4"
    least_version = 1, 14
    least_indoor_version = 1, 15  # before it, an origin that is set by hand gives no global position
    packs_integers = True
    steered_mode = _OFFBOARD << 16
    launch_modes = frozenset({_AUTO << 16 | _TAKE_OFF << 24, _AUTO << 16 | _HOLD << 24})
    landing_mode = _AUTO << 16 | _LAND << 24
    waiting_modes = launch_modes
    unarmable_modes = frozenset({steered_mode, landing_mode})
    streams_during_launch = True  # it refuses Offboard until setpoints flow
    aims_beyond = 1.5  # it creeps up to a low aim, on GPS for as long as 14 s
    # It does not arm in Land, where the last flight may have left it.
    before_arming = mode_request("enter Hold", _AUTO, _HOLD)
    arms_in_other_modes = True
    steer: Request | None = mode_request("enter Offboard", _OFFBOARD, 0)
    land = Request("land", mav.MAV_CMD_NAV_LAND, (0, 0, 0, nan, nan, nan, nan))
    pose_parameter = "EKF2_EV_CTRL"
    delay_parameter = "EKF2_EV_DELAY"
    pose_rate = 30.0
    wants_clock_answers = True
    origin_amsl = 0.0  # any other moves its height by as much, and it shuns the room's until it resets in flight
    origin_words: tuple[str, ...] = ("global position", "home position")
    gimbal_remedy = "set MNT_MODE_IN to 4"
    rate_remedy = "set MAV_0_RATE, or that of its link, to 0"

    def take_off(self, ground_amsl: float, height: float) -> Request:
        """The height is above sea level, and any latitude but NaN is a place to fly to."""
        return Request("take off", mav.MAV_CMD_NAV_TAKEOFF, (nan, 0, 0, nan, nan, nan, ground_amsl + height))

    def rules(self, needs: Needs) -> list[Rule]:
        fleet = needs.fleet
        return [
            Rule(("COM_OBL_RC_ACT",), lambda act: act == 4, "4, so that it lands if Argus dies", is_needed=True),
            Rule(("COM_OBL_ACT",), lambda act: act == 0, "0, so that it lands if Argus dies"),
            at_most_coast("COM_OF_LOSS_T", fleet),
            Rule(("NAV_DLL_ACT",), lambda act: act == 3, "3, so that it lands if Argus dies during the take-off", True),
            Rule(("COM_DL_LOSS_T",), lambda wait: wait <= 10, "10 or less"),
            Rule(
                ("COM_RCL_EXCEPT",),
                lambda bits: needs.has_transmitter or int(bits) & 6 == 6,
                "6, to fly in Hold and Offboard without a transmitter; or switch one on",
            ),
            Rule(("COM_RC_OVERRIDE",), lambda bits: int(bits) & 3 == 3, "3, so that a pilot's sticks take over"),
            Rule(
                ("MNT_MODE_OUT",),
                lambda output: output == self._MAVLINK_GIMBAL or not needs.has_gimbal,
                "2: otherwise it answers for a gimbal that is not there",
            ),
            at_least("MPC_XY_VEL_MAX", fleet.max_speed, "max_speed"),
            at_least("MPC_TILTMAX_AIR", fleet.max_tilt_deg, "max_tilt_deg"),
            at_least("MPC_Z_VEL_MAX_UP", fleet.max_climb_rate, "max_climb_rate"),
            at_least("MPC_Z_VEL_MAX_DN", fleet.max_climb_rate, "max_climb_rate"),
        ]

    def pose_rules(self, pose_age: float) -> list[Rule]:
        remedy = "11, to take position, height and yaw from the room"
        return [
            Rule((self.pose_parameter,), lambda bits: int(bits) & 11 == 11, remedy, is_needed=True),
            Rule(("EKF2_HGT_REF",), lambda source: source == self._VISION, "3, to count its height from the room's"),
            Rule(("EKF2_GPS_CTRL",), lambda _: True, "0"),  # it only tells what the vehicle is set up for
            long_enough(self.delay_parameter, pose_age),
        ]

    def wants_poses(self, values: Mapping[str, float], version: Version | None) -> bool:
        aids = int(values.get(self.pose_parameter, 0))
        is_as_shipped = aids == self._EVERY_AID and (version is None or version < (1, 16))
        is_for_a_room = values.get("EKF2_HGT_REF") == self._VISION or values.get("EKF2_GPS_CTRL") == 0
        return bool(aids & 1) and (is_for_a_room or not is_as_shipped)

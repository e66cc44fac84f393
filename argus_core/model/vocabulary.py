"""The words for what a drone does, how targets are judged, and why one is missed. Logs and pages use the same."""

from enum import IntEnum, StrEnum


class Rule(IntEnum):
    """What it takes to cover a target. Kernels read it from a column."""

    FLAT = 0  # the paper's, in the plane: height means nothing
    FRAME = 1  # the picture as it really is, in 3D


class Cause(StrEnum):
    """Why a target is missed, in the order in which the conditions are tried. The drone that gets furthest names it."""

    NO_DRONE = "no drone"
    TOO_FAR = "too far"
    FACING = "facing"
    BESIDE_THE_FRAME = "beside the frame"
    TOO_CLOSE = "too close"
    ABOVE_OR_BELOW = "above or below the frame"
    HIDDEN = "hidden"


class Withdrawal(StrEnum):
    """Why a drone gives up targets that it may still see. A handover names one of these, or else a `Cause`."""

    BATTERY = "battery"
    FAILURE = "failure"
    LINK_LOST = "link lost"
    LANDED = "landed"


class Activity(StrEnum):
    """What a drone is doing; or, from `FAILURE` on, why it is coming down."""

    LANDED = "landed"
    TAKING_OFF = "taking off"
    LANDING = "landing"
    MOTORS_CUT = "motors cut"
    IN_TRANSIT = "in transit"
    ON_STATION = "on station"
    TRACKING = "tracking"
    ROAMING = "roaming"
    HOLDING = "holding"
    TOLD_TO_HOLD = "told to hold"
    RETURNING = "returning"
    RETURNING_ALONE = "returning alone"
    SEEKING_THE_LINK = "seeking the link"
    ON_ITS_OWN = "on its own"
    FAILURE = "failure"
    BATTERY_LOW = "battery low"
    BATTERY_EMPTY = "battery empty"
    SENSOR_FAULT = "sensor fault"
    DISOBEYS = "disobeys"
    NO_NAVDATA = "no navdata"
    NO_POSITION = "no position"
    LEFT_THE_AREA = "left the area"
    TOLD_TO_LAND = "told to land"


class Wait(StrEnum):
    """Why a drone stays on the ground."""

    NOBODY = "there was nobody to cover"
    NO_GOAL = (
        "the strategy gave it no goal; see that someone can be seen from where it may fly, or try another strategy"
    )
    SPARE = "it was kept as a spare; see fleet.max_airborne"
    TIME = "the run ended before it was up; see duration"
    PEOPLE = "people were never far enough from its pad for a whole take-off; move it in fleet.pads"
    DRONES = "the air over its pad was never free of other drones; see fleet.pads"
    UNHEARD = "it and Central could not hear each other; see link"
    UNFIT = "it was not fit to fly, or was told to hold"


class Risk(StrEnum):
    """What a fault made a drone do, and which invariant was then out of its hands."""

    BLIND_LANDING = "it had to land with no word of where people were, so the stand-off was not assured"
    FORCED_LANDING = "it had to land before the ground was clear, so the stand-off was not assured"
    UNWATCHED = "it took off or landed where someone whom no camera saw might walk, so the stand-off was not assured"
    UNSTEERED = "it had neither navdata nor a position, so nothing was assured"
    UNHEARD = "it flew hearing no other drone, so its separation from any other that did was not assured"
    ADRIFT = "it flew long without a position, so its distances from walls, the edge and drones were not assured"


HELD_DOWN = frozenset({Wait.PEOPLE, Wait.DRONES, Wait.UNHEARD, Wait.UNFIT})  # whether or not it was wanted up
STEERED_TO_GOAL = frozenset({Activity.IN_TRANSIT, Activity.ON_STATION})
STEERED_BY_POLICY = frozenset({Activity.TRACKING, Activity.ROAMING, Activity.ON_ITS_OWN})
FOLLOWING = STEERED_TO_GOAL | {Activity.TRACKING, Activity.ROAMING}  # a goal
WEAR = frozenset({Activity.FAILURE, Activity.BATTERY_EMPTY})  # which spares are for
# After these, a person should look at the drone before it flies again.
GROUNDING = frozenset(
    {
        Activity.LEFT_THE_AREA,
        Activity.NO_POSITION,
        Activity.NO_NAVDATA,
        Activity.SENSOR_FAULT,
        Activity.DISOBEYS,
        Activity.TOLD_TO_LAND,
    }
)
WITHDRAWAL_OF = {
    Activity.BATTERY_LOW: Withdrawal.BATTERY,
    Activity.BATTERY_EMPTY: Withdrawal.BATTERY,
    Activity.FAILURE: Withdrawal.FAILURE,
    Activity.SENSOR_FAULT: Withdrawal.FAILURE,
    Activity.DISOBEYS: Withdrawal.FAILURE,
    Activity.ON_ITS_OWN: Withdrawal.LINK_LOST,
    Activity.SEEKING_THE_LINK: Withdrawal.LINK_LOST,
}

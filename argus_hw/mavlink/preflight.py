"""What must hold of a MAVLink vehicle before it may start."""

import math
from collections.abc import Iterator

import numpy as np

from argus_core.formats.geography import Projection
from argus_core.model.sources import Origin
from argus_hw.mavlink.autopilots import Autopilot
from argus_hw.mavlink.driver import Driver
from argus_hw.mavlink.link import Link
from argus_hw.runtime.checks import Check

GPS_ERROR = 5.0  # [m]


def radio_check(link: Link, driver: Driver) -> Check:
    system_id = driver.settings.system_id
    if driver.autopilot and driver.vehicle.is_heard and driver.parameters.are_read:
        if link.has_namesake:
            return Check("radio", False, "another ground station has Argus's id, and would mask its death; close it")
        return Check("radio", True, f"{driver.autopilot.name}, system {system_id}")
    if driver.vehicle.is_heard:
        trouble = "it is heard, and does not answer"
    elif others := sorted(link.autopilots_heard - {system_id}):
        trouble = f"system_id is {system_id}, and {link.address} has {', '.join(map(str, others))}"
    else:
        trouble = f"no heartbeat on {link.address}"
    return Check("radio", False, link.codec.signing_trouble or trouble)


def set_up_checks(driver: Driver, autopilot: Autopilot, now: float) -> Iterator[Check]:
    rules = driver.rules(autopilot) + (autopilot.pose_rules() if driver.sends_pose else [])
    breaches = [breach for rule in rules if (breach := rule.breach(driver.parameters.values))]
    yield from (Check("parameter", False, breach) for breach in breaches)
    if not breaches:
        yield Check("parameters", True, "it lands if Argus dies")
    if driver.sends_pose:
        yield _pose_check(driver, autopilot, now)
    yield _estimate_check(driver, autopilot)
    if driver.gimbal:
        missing = f"none answers; {autopilot.gimbal_remedy}, or set fleet.gimbal: false"
        yield Check("gimbal", driver.gimbal.is_found, "found" if driver.gimbal.is_found else missing)


def pad_check(driver: Driver, origin: Origin) -> Check:
    """For a vehicle that locates itself: nothing else would notice it on the wrong pad."""
    place = driver.vehicle.place_on_earth
    if place is None:
        return Check("on its pad", False, "it does not know where it is")
    off = math.dist(Projection(origin).to_metres(np.array([[place.lon, place.lat]]) / 1e7)[0], driver.settings.pad)
    return Check("on its pad", off < GPS_ERROR, f"{off:.1f} m from it, by GPS")


def _pose_check(driver: Driver, autopilot: Autopilot, now: float) -> Check:
    if driver.room_pose is None:
        return Check(
            "room pose",
            False,
            "it needs motion capture on this machine; if something else gives it poses, set send_pose: false",
        )
    rate = driver.room_pose.rate(now)
    is_enough = rate >= 0.9 * autopilot.pose_rate  # a count over two seconds is that rough
    return Check("room pose", is_enough, f"{rate:.0f} a second with a height, and {autopilot.pose_rate:g} are needed")


def _estimate_check(driver: Driver, autopilot: Autopilot) -> Check:
    vehicle = driver.vehicle
    if vehicle.latest("LOCAL_POSITION_NED", 1.0) and vehicle.place_on_earth and driver.navdata:
        return Check("estimate", True, "it knows where it is")
    remedy = "" if driver.sends_pose else f"; wait for GPS, or indoors set {autopilot.pose_parameter} for room poses"
    return Check("estimate", False, vehicle.explained("it does not know where it is") + remedy)

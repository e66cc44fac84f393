"""What must hold of a MAVLink vehicle before it may start."""

import math
from collections.abc import Iterator

import numpy as np

from argus_core.formats.geography import Projection
from argus_core.model.sources import Origin
from argus_hw.mavlink.autopilot import Autopilot
from argus_hw.mavlink.driver import Driver
from argus_hw.mavlink.link import Link
from argus_hw.runtime.checks import Check

GPS_ERROR = 5.0  # [m]
LEAST_POSITION_RATE = 14.0  # [Hz] of the 30 that are asked for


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
        if link.address.startswith("udpout"):
            trouble += "; if another program has spoken to a PX4 there, reboot it"
    return Check("radio", False, link.codec.signing_trouble or trouble)


def set_up_checks(driver: Driver, autopilot: Autopilot, now: float) -> Iterator[Check]:
    yield from _version_checks(driver, autopilot)
    pose_age = driver.room_pose.age if driver.room_pose else 0.0
    rules = driver.rules(autopilot) + (autopilot.pose_rules(pose_age) if driver.sends_pose else [])
    breaches = [breach for rule in rules if (breach := rule.breach(driver.parameters.values))]
    yield from (Check("parameter", False, breach) for breach in breaches)
    if not breaches:
        yield Check("parameters", True, "it lands if Argus dies")
    if driver.sends_pose:
        yield _pose_check(driver, autopilot, now)
    yield _estimate_check(driver, autopilot)
    yield _arming_check(driver, autopilot)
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


def _version_checks(driver: Driver, autopilot: Autopilot) -> Iterator[Check]:
    least = autopilot.least_indoor_version if driver.sends_pose else autopilot.least_version
    if version := driver.vehicle.version:
        needed = "" if version >= least else ", and {}.{} is needed".format(*least) + " without GPS" * driver.sends_pose
        yield Check("version", not needed, "{}.{}".format(*version) + needed)


def _awaits_origin(driver: Driver) -> bool:
    return driver.sends_pose and driver.vehicle.place_on_earth is None and not driver.has_begun


def _estimate_check(driver: Driver, autopilot: Autopilot) -> Check:
    vehicle = driver.vehicle
    if (
        vehicle.latest("LOCAL_POSITION_NED", 1.0)
        and driver.navdata
        and (vehicle.place_on_earth or _awaits_origin(driver))
    ):
        rate = vehicle.position_rate
        slow = f"it reports its place {rate:.0f} times a second, and {LEAST_POSITION_RATE:g} are needed"
        is_enough = rate >= LEAST_POSITION_RATE
        return Check("estimate", is_enough, "it knows where it is" if is_enough else f"{slow}; {autopilot.rate_remedy}")
    remedy = "" if driver.sends_pose else f"; wait for GPS, or indoors set {autopilot.pose_parameter} for room poses"
    return Check("estimate", False, "it does not know where it is" + remedy)


def _arming_check(driver: Driver, autopilot: Autopilot) -> Check:
    """An origin and a mode are the mission's to give. It asks again once it has, before any motor starts."""
    vehicle, complaints = driver.vehicle, driver.vehicle.complaints
    if vehicle.may_arm:
        return Check("arming", True, "its own checks pass")
    awaited = "a mode to take off in" if vehicle.mode in autopilot.unarmable_modes and not driver.has_begun else None
    if _awaits_origin(driver):
        awaited = "an origin"
        complaints = [
            words for words in complaints if not any(part in words.lower() for part in autopilot.origin_words)
        ]
    if awaited and not complaints and driver.enquiries.has_had_its_say:
        return Check("arming", True, f"it only waits for {awaited}, which the mission gives it")
    return Check(
        "arming", False, f"it would refuse: {'; '.join(complaints) or 'it gives no reason; see QGroundControl'}"
    )

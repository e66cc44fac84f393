"""What PX4's source and both simulators showed. The emulator does the same, and the driver allows for it."""

import math
import socket
from contextlib import ExitStack, closing

import numpy as np
import pytest
from emulation import free_port
from helpers import argus_here

from argus_core.model.signals import HIT_THE_GROUND, Command, Phase
from argus_hw.mavlink import preflight
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.ports import open_port
from argus_hw.mavlink.timing import DATING_ERROR, VehicleClock
from argus_hw.mavlink.vehicle import Vehicle
from argus_sim.emulator.mavlink.ports import Endpoint

both = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
HOVER = Command(fly=True)
ONLY_ASKING = {mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAV_CMD_REQUEST_MESSAGE, mav.MAV_CMD_RUN_PREARM_CHECKS}


@pytest.mark.parametrize(
    ("version", "parameters", "wants_poses"),
    [
        ("1.15", {}, False),
        ("1.16", {}, False),
        ("1.15", {"EKF2_EV_CTRL": 11}, True),
        ("1.15", {"EKF2_HGT_REF": 3}, True),
        ("1.16", {"EKF2_EV_CTRL": 15}, True),
    ],
)
def test_px4_as_shipped_is_not_taken_for_an_indoor_vehicle(bench, version, parameters, wants_poses):
    standing = bench("px4", version=version, parameters=parameters)
    standing.failures()
    is_sent = any(message.get_type() == "VISION_POSITION_ESTIMATE" for message in standing.sent)
    assert (is_sent, standing.driver.navigates_by) == (wants_poses, "room" if wants_poses else "gps")


@both
@pytest.mark.parametrize("indoors", [False, True])
def test_a_preflight_passes_and_sends_nothing_that_changes_the_vehicle(bench, autopilot, indoors):
    standing = bench(autopilot, indoors=indoors)
    assert standing.failures() == []
    harmless = {"HEARTBEAT", "TIMESYNC", "PARAM_REQUEST_READ", "COMMAND_LONG", "VISION_POSITION_ESTIMATE"}
    assert {message.get_type() for message in standing.sent} <= harmless
    assert {message.command for message in standing.sent if message.get_type() == "COMMAND_LONG"} <= ONLY_ASKING
    assert standing.launch().firmware.estimator.is_origin_given == indoors


@both
@pytest.mark.parametrize("indoors", [False, True])
def test_a_preflight_fails_in_the_autopilots_words_when_it_would_not_arm(bench, autopilot, indoors):
    (failure,) = bench(autopilot, indoors=indoors, events=[{"at": 0, "kind": "refused_take_off"}]).failures()
    opening = {"px4": "Preflight Fail", "ardupilot": "PreArm"}[autopilot]
    assert failure == f"it would refuse: {opening}: a preflight check fails"


@both
def test_a_vehicle_that_the_last_flight_left_in_land_passes_and_flies_again(bench, autopilot):
    standing = bench(autopilot)
    standing.firmware.land()
    assert standing.launch().height > 0.5


def test_a_complaint_in_pieces_is_put_together():
    vehicle, words = (
        Vehicle(lambda: 0.0),
        "Preflight Fail: horizontal velocity unstable, and its compass is not calibrated",
    )
    for piece in range(2):
        vehicle.hear(mav.MAVLink_statustext_message(2, words[50 * piece :][:50].encode(), 7, piece))
    assert vehicle.complaints == [words]


@pytest.mark.parametrize(
    ("autopilot", "keys", "words"),
    [
        ("px4", {"parameters": {"COM_RC_OVERRIDE": 1}}, "COM_RC_OVERRIDE is 1; set it to 3"),
        ("px4", {"parameters": {"MNT_MODE_OUT": 0}}, "MNT_MODE_OUT is 0; set it to 2"),
        ("px4", {"parameters": {"MAV_0_RATE": 1200}}, "set MAV_0_RATE"),
        ("px4", {"indoors": True, "parameters": {"EKF2_HGT_REF": 1}}, "EKF2_HGT_REF is 1; set it to 3"),
        ("px4", {"indoors": True, "parameters": {"EKF2_EV_DELAY": 0}, "tracker": {"latency": 0.1}}, "set it to 100,"),
        ("px4", {"indoors": True, "version": "1.14"}, "1.14, and 1.15 is needed without GPS"),
        ("px4", {"version": "1.13"}, "1.13, and 1.14 is needed"),
        ("ardupilot", {"version": "4.4"}, "4.4, and 4.5 is needed"),
        ("ardupilot", {"indoors": True, "parameters": {"EK3_SRC1_VELZ": 3}}, "EK3 sources require GPS"),
        ("ardupilot", {"parameters": {"WPNAV_ACCEL": 100}}, "WPNAV_ACCEL is 100"),
    ],
    ids=str,
)
def test_a_wrong_set_up_is_named(bench, autopilot, keys, words):
    assert words in bench(autopilot, **keys).failures()[0]


@pytest.mark.parametrize(
    ("autopilot", "keys"), [("px4", {"version": "1.14"}), ("ardupilot", {"parameters": {"EK3_SRC1_VELXY": 3}})]
)
def test_and_would_not_have_got_ready_indoors(bench, autopilot, keys):
    standing = bench(autopilot, indoors=True, **keys)
    standing.driver.arm()
    assert not standing.run(15, until=lambda: standing.driver.is_armed)
    checks = preflight.set_up_checks(standing.driver, standing.driver.autopilot, standing.twin.time)
    assert "arming" in [check.name for check in checks if not check.passed]


@pytest.mark.parametrize(("override", "is_taken_over"), [(1, False), (3, True)])
def test_a_pilots_sticks_take_px4_out_of_offboard_only_if_it_is_set_so(bench, override, is_taken_over):
    flown = bench("px4").launch()
    flown.firmware.parameters["COM_RC_OVERRIDE"] = override
    flown.firmware.move_sticks()
    flown.run(3, HOVER)
    assert (flown.driver.withdrawal == "its mode was changed") == is_taken_over


def test_px4_answers_for_a_gimbal_that_it_does_not_drive(bench):
    standing = bench("px4", parameters={"MNT_MODE_OUT": 0})
    standing.failures()
    assert (standing.driver.gimbal.is_found, standing.vehicle.board.drives_gimbal) == (True, False)


@both
def test_the_gimbal_obeys_again_after_a_landing(bench, autopilot):
    flown = bench(autopilot).launch()
    assert flown.comes_to_rest(15, Command())
    assert (flown.vehicle.board.gimbal.controller == (0, 0)) == (autopilot == "px4")
    flown.run(3, Command())
    flown.run(10, HOVER.aiming(-0.6, 0))
    assert flown.twin.attitudes[0, 1] == pytest.approx(-0.6, abs=0.01)


@pytest.mark.parametrize(("answers_its_clock", "failsafe"), [(True, None), (False, "position lost")])
def test_px4_dates_poses_by_their_stamps_once_its_clock_is_answered(bench, answers_its_clock, failsafe):
    """They grow later in flight than `EKF2_EV_DELAY` says."""
    fleet = {"airframe": "x500", "pads": [[6, -1]], "max_speed": 4}
    flown = bench("px4", indoors=True, fleet=fleet)
    if not answers_its_clock:
        flown.driver._vehicle_clock.hear = lambda timesync: []
    flown.launch().run(2, HOVER)
    flown.delay_poses(0.3)
    flown.run(7, Command(True, False, forward=1))
    assert flown.firmware.failsafe == failsafe


@both
def test_the_origin_is_at_a_height_that_the_autopilot_can_bear(bench, autopilot):
    flown = bench(autopilot, indoors=True).launch()
    assert flown.driver.navdata.altitude == pytest.approx(flown.twin.poses[0, 2], abs=0.1)
    flown.send(mav.MAVLink_set_gps_global_origin_message(1, 0, 0, 100_000 * (autopilot == "px4")))
    flown.run(0.2, HOVER)
    assert flown.driver.navdata.altitude > 50


def test_px4_keeps_its_first_partner_and_every_run_is_that_partner():
    address = f"udpout://127.0.0.1:{free_port()}"
    with ExitStack() as opened:
        vehicle, heard = Endpoint(address, True, opened), []
        for _ in range(2):
            with closing(open_port(address)) as port, socket.socket(type=socket.SOCK_DGRAM) as stranger:
                port.write(b"ours", None)
                stranger.sendto(b"theirs", ("127.0.0.1", int(address.rpartition(":")[2])))
                vehicle.poll()
                vehicle.send(b"telemetry")
                heard.append(port.read(5)[0])
    assert heard == [b"telemetry"] * 2


def test_readings_are_dated_by_when_they_were_measured_whatever_the_radios_delay():
    now, random = [100.0], np.random.default_rng(0)
    clock, errors = VehicleClock(lambda: now[0]), []
    (question,) = clock.questions()
    now[0] += 0.6
    clock.hear(mav.MAVLink_timesync_message(5, question.ts1))
    measured = 101 + np.arange(200) / 30
    for time, arrival in zip(
        measured, np.maximum.accumulate(measured + 0.3 + random.exponential(0.05, 200)), strict=True
    ):
        now[0], milliseconds = arrival, round(1000 * (time - 40))
        clock.note(milliseconds)
        errors.append(clock.date(milliseconds) - time)
    assert np.abs(errors[20:]).max() < DATING_ERROR


@both
def test_sinking_to_the_ground_is_a_collision_and_disarms(bench, autopilot):
    flown = bench(autopilot).launch()
    assert flown.run(20, Command(True, False, up=-0.1), until=lambda: flown.driver.withdrawal)
    flown.run(2, HOVER)
    assert (flown.collisions, flown.firmware.is_armed) == ([(0, "the ground")], False)
    assert (flown.driver.withdrawal, flown.driver.navdata.phase) == (HIT_THE_GROUND, Phase.LANDED)


def test_on_gps_the_emulator_is_as_far_off_as_px4s_simulator_was(bench):
    flown, speeds, heights = bench("px4", twin={"noise": 1}, safety={"ceiling": 30}).launch(), [], []

    def note():
        navdata, (vx, vy) = flown.driver.navdata, flown.twin.physics.bodies[0, 7:9]
        speeds.append(
            complex(navdata.forward_speed, navdata.left_speed) * np.exp(1j * navdata.heading) - complex(vx, vy)
        )
        heights.append(navdata.altitude - flown.twin.poses[0, 2])

    flown.run(8, Command(True, False, up=1))
    flown.run(150, HOVER, each=note)
    assert (0.2 < np.std(speeds) / math.sqrt(2) < 0.4, 0.3 < np.ptp(heights) < 5) == (True, True)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--autopilot-version", "2.0"], "is one of 1.13"),
        (["--firmware", "nowhere/px4"], "is not a program"),
        (["--firmware", "/bin/sh"], "is neither PX4's simulator"),
        (["--firmware", "/bin/sh", "--set", "hardware.signing_key=a passphrase"], "cannot be signed"),
        (["--firmware", "/bin/sh", "--set", "events=[{at: 1, kind: reboot, drone: d0}]"], "reboot cannot be put"),
    ],
)
def test_what_cannot_be_emulated_is_refused_with_the_cause(flags, words):
    done = argus_here("emulate", "field", *flags)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr

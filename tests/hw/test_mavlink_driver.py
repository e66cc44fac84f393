"""The MAVLink driver against the emulator's vehicles, on a simulated clock."""

import math
import os
import pty
import time
import tty
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from wired_vehicle import PAD

import argus_core
from argus_core.flight.limits import Limits
from argus_core.model.hardware import Hardware
from argus_core.model.signals import Command, Phase
from argus_hw.mavlink import preflight
from argus_hw.mavlink.codec import Codec
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.link import Link
from argus_hw.mavlink.requests import Request, Requests

both = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])
HOVER = Command(fly=True)


def heartbeat():
    return mav.MAVLink_heartbeat_message(2, 12, 1, 7, 3, 3)


@both
@pytest.mark.parametrize("loss", [0, 0.3])
def test_it_flies_twice_and_changes_no_parameter(bench, autopilot, loss):
    flown = bench(autopilot, loss=loss).launch()
    for _ in range(2):
        assert flown.run(12, HOVER, until=lambda: flown.driver.navdata.phase == Phase.FLYING)
        flown.run(3, Command(True, False, 0.5, -0.25, 0.2))
        navdata = flown.driver.navdata
        assert (navdata.forward_speed, navdata.left_speed) == pytest.approx((1, -0.5), abs=0.12)
        assert flown.comes_to_rest(10, Command())
        assert flown.run(3, Command(), until=lambda: flown.driver.navdata.phase == Phase.LANDED)
    assert (flown.driver.withdrawal, flown.firmware.failsafe, flown.vehicle.board.parameters_changed) == (
        None,
        None,
        [],
    )


@both
@pytest.mark.parametrize("after", [0.02, 0.06, 0.1, 1, 1.7, 2.2])
def test_a_take_off_can_be_called_off_at_any_moment(bench, autopilot, after):
    flown = bench(autopilot).make_ready()
    flown.run(after, HOVER)
    flown.run(6, Command())
    assert (flown.comes_to_rest(0.1), flown.driver.navdata.phase, flown.driver.is_at_rest) == (True, Phase.LANDED, True)
    assert flown.run(8, HOVER, until=lambda: flown.driver.navdata.phase == Phase.FLYING)


@both
@pytest.mark.parametrize("after", [1, 2, 8])
def test_whenever_argus_dies_the_vehicle_lands_by_itself(bench, autopilot, after):
    flown = bench(autopilot).make_ready()
    flown.run(after, Command(True, False, forward=1))
    flown.is_driven, place = False, flown.place
    flown.run(2)
    assert flown.comes_to_rest(20)
    assert flown.firmware.failsafe
    limits, air = Limits.of(flown.driver.settings.fleet), 0.34  # which is kept between a hull and a wall
    assert math.dist(flown.place, place) < 2 * limits.unattended_reaction + 2**2 / (2 * limits.braking) + air


@both
def test_a_stalled_mission_hovers_and_then_lands_for_good(bench, autopilot):
    flown = bench(autopilot).launch()
    flown.run(2, Command(True, False, forward=1))
    flown.run(1.9)
    assert (flown.speed < 0.5, flown.height > 0.8) == (True, True)
    assert flown.comes_to_rest(8)
    flown.run(4, HOVER)
    assert (flown.driver.grounded, flown.height < 0.03) == (True, True)


@both
def test_it_stays_under_the_ceiling_and_ignores_sticks_that_are_no_numbers(bench, autopilot):
    flown = bench(autopilot, safety={"ceiling": 3}).launch()
    flown.run(8, Command(True, False, up=1))
    flown.run(1, Command(True, False, forward=math.nan).aiming(math.nan, 0))
    assert (2.7 < flown.twin.poses[0, 2] < 3.05, flown.speed < 0.05) == (True, True)


@pytest.mark.parametrize(
    ("autopilot", "named"),
    [
        ("px4", "COM_OBL_RC_ACT NAV_DLL_ACT COM_RCL_EXCEPT COM_RC_OVERRIDE MNT_MODE_OUT MAV_0_RATE MNT_MODE_IN"),
        ("ardupilot", "FS_GCS_ENABLE GUID_TIMEOUT MNT1_TYPE"),
    ],
)
def test_a_vehicle_from_the_factory_is_refused_with_what_to_change(bench, autopilot, named):
    failures = bench(autopilot, factory=True).failures()
    assert all(words in failure for words, failure in zip(named.split(), failures, strict=True)), failures
    assert failures[0] in (
        "COM_OBL_RC_ACT is 0; set it to 4, so that it lands if Argus dies",
        "FS_GCS_ENABLE is 0; set it to 5, so that it lands if Argus dies",
    )


@both
def test_a_refused_arming_is_told_in_the_autopilots_words(bench, autopilot):
    flown = bench(autopilot, events=[{"at": 8, "kind": "refused_take_off"}]).make_ready()
    flown.run(3, Command())
    flown.run(6, HOVER)
    assert flown.driver.withdrawal == "it refused to arm (Arming denied: a preflight check fails)"
    assert (flown.comes_to_rest(0.1), flown.driver.navdata.phase, flown.driver.is_at_rest) == (True, Phase.LANDED, True)


@both
def test_a_vehicle_that_rebooted_is_not_launched_again(bench, autopilot):
    flown = bench(autopilot, events=[{"at": 12, "kind": "reboot", "drone": "d0"}]).launch()
    flown.run(15, HOVER)
    assert (flown.driver.withdrawal, flown.driver.navdata.phase) == ("it rebooted", Phase.MOTORS_CUT)
    assert (flown.firmware.is_armed, flown.height < 0.03, flown.driver.is_at_rest) == (False, True, True)
    assert flown.twin.time - flown.driver.navdata.time < 0.1


@both
def test_parameters_are_read_again_after_a_reboot_on_the_bench(bench, autopilot):
    flown = bench(autopilot, factory=True)
    assert flown.failures()
    flown.firmware.parameters |= flown.firmware.prepared(flown.driver.settings.fleet, 255, None)
    assert flown.ask(mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1) == mav.MAV_RESULT_ACCEPTED
    flown.run(6)
    flown.launch()


@pytest.mark.parametrize(("autopilot", "manual"), [("px4", 3), ("ardupilot", 5)])
def test_a_pilot_who_takes_over_is_not_overruled(bench, autopilot, manual):
    flown = bench(autopilot).launch()
    flown.firmware.change_mode(manual, 0)
    mode = flown.firmware.mode
    flown.run(2, HOVER)
    flown.driver.grounded = True
    flown.run(12, Command())
    assert (flown.driver.withdrawal, flown.firmware.mode, flown.height > 0.8) == ("its mode was changed", mode, True)


@both
def test_an_autopilots_own_landing_is_left_to_finish(bench, autopilot):
    flown = bench(autopilot, events=[{"at": 10, "kind": "unasked_landing", "duration": 0.2}]).launch()
    flown.run(15, HOVER)
    assert (flown.driver.withdrawal, flown.comes_to_rest(0.1)) == ("it landed by itself (Failsafe: battery)", True)


@both
def test_a_vehicle_that_cannot_be_heard_is_left_to_its_failsafe(bench, autopilot):
    flown = bench(autopilot).launch()
    flown.driver.hear = lambda message: []
    flown.firmware.land = lambda failsafe=None, land=flown.firmware.land: land(failsafe) if failsafe else 4
    flown.firmware.change_mode = lambda *_: 4
    assert flown.comes_to_rest(15, Command())
    assert flown.firmware.failsafe


@both
def test_the_gimbal_is_claimed_aimed_and_handed_back(bench, autopilot):
    flown = bench(autopilot).launch()
    flown.run(2, HOVER.aiming(-0.6, 0.8))
    _, pitch, yaw = flown.twin.attitudes[0]
    assert (pitch, math.remainder(yaw - flown.twin.poses[0, 5], math.tau)) == pytest.approx((-0.6, 0.8), abs=0.01)
    assert len(flown.commands_sent(mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE)) == 2  # for the mission, and the flight
    flown.driver.leave()
    flown.run(0.2)
    assert flown.vehicle.board.gimbal.controller == (0, 0)
    assert flown.ask(mav.MAV_CMD_DO_GIMBAL_MANAGER_PITCHYAW, -10, 0) == mav.MAV_RESULT_DENIED


@both
def test_indoors_it_flies_on_the_rooms_poses_and_lands_without_them(bench, autopilot):
    flown = bench(autopilot, indoors=True).launch()
    flown.run(3, Command(True, False, forward=1))
    pose = next(m for m in reversed(flown.sent) if m.get_type() == "VISION_POSITION_ESTIMATE")
    x, y, z = flown.twin.poses[0, :3]
    expected = y - PAD[1], x - PAD[0], -z, math.radians(90 - 130)
    assert (pose.x, pose.y, pose.z, pose.yaw) == pytest.approx(expected, abs=0.06)
    flown.has_room = False
    assert flown.comes_to_rest(10, HOVER)
    assert flown.firmware.failsafe == "position lost"


@pytest.mark.parametrize(("autopilot", "name"), [("px4", "EKF2_EV_CTRL"), ("ardupilot", "EK3_SRC1_POSXY")])
def test_a_vehicle_without_gps_that_takes_no_poses_is_refused(bench, autopilot, name):
    unlocated, unarmable = bench(autopilot, indoors=True, parameters={name: 0}).failures()
    assert (name in unlocated, unarmable.startswith("it would refuse")) == (True, True)


def test_a_vehicle_that_locates_itself_is_caught_on_the_wrong_pad(bench):
    origin = argus_core.Scene.model_validate(
        {"camera": {"aov_deg": 60, "max_range": 5}, "origin": {"lat": 52, "lon": 4}}
    ).origin
    driver = bench("px4", origin=origin).make_ready().driver
    elsewhere = origin.model_copy(update={"lat": 52.0001})
    assert (preflight.pad_check(driver, origin).passed, preflight.pad_check(driver, elsewhere).passed) == (True, False)


def test_a_command_is_repeated_with_a_rising_confirmation_and_progress_is_not_final():
    sent, now = [], [0.0]
    requests = Requests(1, 255, sent.append, lambda: now[0])
    asking = requests.ask(Request("arm", 400, (1,)), seconds=1)
    answers = {
        5: (mav.MAV_RESULT_ACCEPTED, 245),
        7: (mav.MAV_RESULT_IN_PROGRESS, 255),
        25: (mav.MAV_RESULT_ACCEPTED, 255),
    }
    for step, _ in enumerate(asking):
        now[0] += 0.11
        if step in answers:
            requests.hear(mav.MAVLink_command_ack_message(400, answers[step][0], 0, 0, answers[step][1], 0))
    assert (step, [message.confirmation for message in sent]) == (25, [0, 1, 2, 3])


def test_signing_refuses_replays_strangers_and_forgeries_and_is_not_muted_by_them():
    key = Hardware(signing_key="a passphrase").signing_secret
    ours, theirs, forger = Codec(255, key), Codec(1, key), Codec(1, bytes(32))
    forger._signing.timestamp += 10**9
    genuine = theirs.pack(heartbeat())
    packets = forger.pack(heartbeat()), genuine, genuine, Codec(1, None).pack(heartbeat()), theirs.pack(heartbeat())
    assert [len(ours.unpack(packet, True)) for packet in packets] == [0, 1, 0, 0, 1]
    assert Hardware(signing_key=key.hex().upper()).signing_secret == key
    assert "signing_key" not in Hardware(signing_key="a passphrase").model_dump()


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [(None, b"a", "give hardware.signing_key"), (b"a", None, "does not sign"), (b"a", b"b", "not from")],
)
def test_a_wrong_key_is_named(ours, theirs, words):
    codec = Codec(255, ours and 32 * ours)
    codec.unpack(Codec(1, theirs and 32 * theirs).pack(heartbeat()), True)
    assert words in codec.signing_trouble


@given(st.binary(max_size=300), st.integers(0, 20))
def test_junk_and_cut_datagrams_do_not_cost_the_next_one(junk, kept):
    codec, packet = Codec(255, None), Codec(1, None).pack(heartbeat())
    for spoiled in (junk, packet[:kept]):
        codec.unpack(spoiled, True)
        assert [message.custom_mode for message in codec.unpack(packet, True)] == [7]


def test_a_serial_line_carries_messages_in_pieces(bench):
    driver, (near, far) = bench("px4").driver, pty.openpty()
    tty.setraw(far)
    with closing(Link(f"serial://{os.ttyname(far)}:57600", Hardware())) as link:
        link.attach(1, driver)
        for byte in heartbeat().pack(mav.MAVLink(None, 1, 1)):
            os.write(near, bytes([byte]))
            time.sleep(0.002)
        station, kinds = mav.MAVLink(None), set()
        while "PARAM_REQUEST_READ" not in kinds:
            kinds |= {message.get_type() for message in station.parse_buffer(os.read(near, 4096)) or ()}
    os.close(near)
    os.close(far)
    assert driver.autopilot.name == "PX4"


@pytest.mark.parametrize(
    ("hardware", "words"),
    [
        ({"drones": [{}]}, "no address has a default"),
        ({"drones": [{"host": "a", "mavlink": "udpin://a:1"}]}, "or else mavlink"),
        ({"drones": [{"mavlink": "udp://:14540"}]}, "udpin://HOST:PORT"),
        ({"drones": [{"mavlink": "udpin://a:1"}, {"mavlink": "UDPIN://a:1"}]}, "system_id: is the same"),
        ({"drones": [{"host": "a", "video": "rtsp://a/b"}]}, "belongs to a drone with a mavlink"),
        ({"drones": [{"mavlink": "udpin://a:1", "video": "rtsp://me:secret@a/b"}]}, "must not hold a password"),
        ({"drones": [], "mocap": {"kind": "optitrack"}}, "host"),
        ({"mocap": {"kind": "vicon", "host": "a", "bodies": {"d0": "Q", "d1": "Q"}}}, "given twice"),
        ({"tracker_feed": "127.0.0.1:1"}, "not both"),
    ],
)
def test_bad_addresses_are_refused_with_the_cause(hardware, words):
    with pytest.raises(argus_core.InputError, match=words):
        argus_core.load_world("field", {f"hardware.{key}": value for key, value in hardware.items()})

"""Traps that PX4's and ArduPilot's users have reported. The emulator sets each, and the driver steps round it.

The two of motion capture are in test_mocap.py.
"""

import math
import socket
import struct
import time
from contextlib import closing

import pytest
from emulation import free_port
from wired_vehicle import PAD

from argus_core.model.hardware import Hardware
from argus_core.model.signals import Command, Phase
from argus_hw.mavlink.library import mav
from argus_hw.mavlink.link import Link
from argus_hw.mavlink.parameters import value_of

NAN = math.nan
ARM, TAKE_OFF, MODE = mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_NAV_TAKEOFF, mav.MAV_CMD_DO_SET_MODE
both = pytest.mark.parametrize("autopilot", ["px4", "ardupilot"])


def test_px4_flies_away_unless_the_take_off_has_no_latitude(bench):
    careless = bench("px4", is_driven=False)
    careless.ask(ARM, 1)
    careless.ask(TAKE_OFF, 0, 0, 0, NAN, 0, 0, NAN)
    careless.run(7)
    assert math.dist(careless.place, PAD) > 10
    assert math.dist(bench("px4").launch().place, PAD) < 0.1


def test_a_take_off_height_is_above_the_sea_on_px4_and_above_home_on_ardupilot(bench):
    px4, copter = bench("px4", is_driven=False), bench("ardupilot", is_driven=False)
    copter.ask(MODE, 1, 4)
    for each in (px4, copter):
        each.ask(ARM, 1)
        each.ask(TAKE_OFF, 0, 0, 0, NAN, NAN, NAN, 2)
        each.run(7)
    assert (px4.height, copter.height) == pytest.approx((0, 2), abs=0.15)
    for autopilot in ("px4", "ardupilot"):
        driven = bench(autopilot).launch()
        driven.run(2, Command(fly=True))
        assert 0.85 < driven.height < 1.35  # PX4 passes it at speed


@both
def test_a_vehicles_own_origin_is_not_its_pad_and_home_does_not_move_it(bench, autopilot):
    flown = bench(autopilot).launch()
    before = flown.last("LOCAL_POSITION_NED")
    assert min(math.hypot(before.x, before.y), abs(-before.z - flown.height)) > 0.3
    assert flown.ask(mav.MAV_CMD_DO_SET_HOME, 1) == mav.MAV_RESULT_ACCEPTED
    assert flown.last("LOCAL_POSITION_NED").x == pytest.approx(before.x, abs=0.05)
    flown.run(3, Command(True, False, 0.8, 0.3, 0.5, 0.2))
    flown.run(3, Command(fly=True))
    x, y, z, _, _, yaw = flown.twin.poses[0, :6]
    assert math.dist((x, y), PAD) > 3
    assert (*flown.driver.own_fix[1:], flown.driver.navdata.altitude) == pytest.approx((x, y, yaw, z), abs=0.05)


@both
def test_it_turns_while_it_moves_since_it_is_never_steered_by_tilt(bench, autopilot):
    flown = bench(autopilot).launch()
    flown.run(4, Command(True, False, forward=0.5, turn=0.25))
    assert flown.twin.physics.bodies[0, 12] == pytest.approx(math.radians(30), rel=0.1)
    assert flown.driver.navdata.forward_speed == pytest.approx(1, abs=0.25)
    assert {m.type_mask for m in flown.sent if m.get_type().startswith("SET_") and hasattr(m, "type_mask")} == {1479}
    flown.is_driven = False
    flown.steer(0, 0, 0)
    tilt = mav.MAVLink_set_attitude_target_message(0, 1, 1, 0b11, [1, 0, 0, 0], 0, 0, 1.0, 0.5)
    flown.run(0.9, each=lambda: flown.send(tilt))
    assert abs(flown.twin.physics.bodies[0, 12]) < 0.05


def test_px4_packs_an_integer_parameter_and_ardupilot_casts_it(bench):
    def on_the_wire(autopilot, name):
        read = bench(autopilot)
        assert read.failures() == []
        return next(m for m in read.heard if m.get_type() == "PARAM_VALUE" and m.param_id == name)

    packed, cast = on_the_wire("px4", "COM_OBL_RC_ACT"), on_the_wire("ardupilot", "FS_GCS_ENABLE")
    assert (struct.pack("<f", packed.param_value), cast.param_value) == (b"\4\0\0\0", 5.0)
    assert (value_of(packed, True), value_of(cast, False)) == (4, 5)


def test_ardupilots_failsafe_watches_one_ground_station_only(bench):
    flown = bench("ardupilot").launch()
    flown.is_driven = False
    assert flown.run(6, until=lambda: flown.firmware.failsafe, each=lambda: flown.beat(station=245))
    (refusal,) = bench("ardupilot", parameters={"SYSID_MYGCS": 245}).failures()
    assert refusal.startswith("SYSID_MYGCS is 245; set it to 255")


@both
def test_only_a_forced_disarm_stops_motors_in_the_air(bench, autopilot):
    flown = bench(autopilot).launch()
    assert (flown.ask(ARM, 0), flown.firmware.is_armed) == (mav.MAV_RESULT_FAILED, True)
    flown.driver.cut_motors()
    assert flown.run(0.1, until=lambda: not flown.firmware.is_armed)
    assert flown.run(0.7, until=lambda: flown.height < 0.03)
    assert flown.run(3, until=lambda: flown.driver.navdata.phase.is_down)


def test_other_systems_and_components_do_not_make_the_state_flicker(bench):
    driver, port = bench("ardupilot").driver, free_port()
    armed, idle = ((2, 3, flags, mode, 4, 3) for flags, mode in ((129, 4), (0, 0)))
    with closing(Link(f"udpin://127.0.0.1:{port}", Hardware())) as link, socket.socket(type=socket.SOCK_DGRAM) as radio:
        link.attach(1, driver)
        for system, component, fields in ((1, 1, armed), (1, mav.MAV_COMP_ID_GIMBAL, idle), (2, 1, idle)):
            radio.sendto(
                mav.MAVLink_heartbeat_message(*fields).pack(mav.MAVLink(None, system, component)), ("127.0.0.1", port)
            )
        deadline = time.monotonic() + 20
        while 2 not in link.autopilots_heard and time.monotonic() < deadline:
            time.sleep(0.01)
    assert (link.autopilots_heard, driver.vehicle.is_armed, driver.vehicle.mode) == ({1, 2}, True, 4)


def test_px4_enters_offboard_only_on_a_stream_and_does_not_land_without_being_set_to(bench):
    px4 = bench("px4", is_driven=False, parameters={"COM_OBL_RC_ACT": 0})
    px4.ask(ARM, 1)
    px4.ask(TAKE_OFF, 0, 0, 0, NAN, NAN, NAN, NAN)
    px4.run(7)
    assert px4.height == pytest.approx(2.5, abs=0.15)
    assert px4.ask(MODE, 1, 6) == mav.MAV_RESULT_TEMPORARILY_REJECTED
    px4.steer(1, 0, 0)
    assert px4.ask(MODE, 1, 6) == mav.MAV_RESULT_ACCEPTED
    px4.run(8)
    assert (px4.firmware.mode, px4.height > 2, px4.speed < 0.05) == (3 << 16, True, True)


def test_px4_disarms_when_left_idle_and_drops_places_in_the_body_frame(bench):
    px4 = bench("px4", is_driven=False)
    px4.ask(ARM, 1)
    assert not px4.run(9.5, until=lambda: not px4.firmware.is_armed)
    assert px4.run(1, until=lambda: not px4.firmware.is_armed)
    flown = bench("px4").launch()
    flown.is_driven = False
    flown.run(2, each=lambda: flown.steer(0, 0, 0, frame=mav.MAV_FRAME_BODY_NED, mask=1472, place=(5, 0, 0)))
    assert math.dist(flown.place, PAD) < 0.1


def test_ardupilot_keeps_its_order_and_a_velocity_spoils_its_take_off(bench):
    copter = bench("ardupilot", is_driven=False)
    copter.run(2)
    assert {message.get_type() for message in copter.heard} <= {"HEARTBEAT", "GIMBAL_MANAGER_STATUS"}
    copter.ask(MODE, 1, 4)
    assert copter.ask(TAKE_OFF, 0, 0, 0, 0, 0, 0, 3) == mav.MAV_RESULT_FAILED
    copter.ask(ARM, 1)
    copter.run(3, each=lambda: copter.steer(0, 0, -1))
    assert copter.height < 0.01
    copter.ask(TAKE_OFF, 0, 0, 0, 0, 0, 0, 3)
    copter.run(5, until=lambda: copter.height > 0.8)
    copter.run(3, each=lambda: copter.steer(0, 0, 0))
    assert 0.8 < copter.height < 1.8


@pytest.mark.parametrize("spoiled", [{"velocity": (NAN, 1, 0)}, {"velocity": (1, 0, 0), "mask": 1479 | 32}, None])
def test_ardupilot_stops_on_nan_on_two_axes_and_on_silence_and_does_not_land(bench, spoiled):
    flown = bench("ardupilot").launch()
    flown.run(2, Command(True, False, forward=1))
    flown.is_driven = False

    def each():
        flown.beat()
        if spoiled:
            flown.steer(*spoiled["velocity"], mask=spoiled.get("mask", 1479))

    flown.run(8, each=each)
    assert (flown.speed < 0.05, flown.height > 0.8, flown.driver.navdata.phase) == (True, True, Phase.FLYING)

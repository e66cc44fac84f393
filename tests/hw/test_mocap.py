"""Motion capture: real NatNet packets, the emulator's server, and the library in its child process."""

import math
import signal
import struct
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mocap_servers import REPORT, eventually, mocap, packets_of, real, replaying
from scipy.spatial.transform import Rotation

from argus_hw.tracking.mocap import open_mocap
from argus_hw.tracking.mocap.bodies import Bodies, Body
from argus_hw.tracking.mocap.optitrack import Session
from argus_hw.tracking.mocap.supervised import SupervisedCapture
from argus_sim.emulator.natnet import NatNetServer

LEVEL = (0, 0, 0, 1)


def unicast_info():
    info = bytearray(real("serverinfo_packet"))
    info[278] = 0
    return bytes(info)


@pytest.mark.parametrize("is_valid", [True, False])
def test_the_real_frame_gives_the_pose_that_the_vendors_client_printed_unless_it_is_flagged_lost(is_valid):
    session, frame = Session(), bytearray(real("mocapframe_packet"))
    assert [session.read(packet) for packet in (bytes(frame), unicast_info(), real("modeldef_packet"))] == [None] * 3
    (body,), age = session.read(bytes(frame))
    assert [round(value, 2) for value in (*body.position, *body.quaternion)] == [
        0.17,
        1.45,
        -0.73,
        -0.05,
        0.51,
        0.04,
        -0.86,
    ]
    assert age == pytest.approx(0.0055, abs=1e-4)  # its "system latency"
    frame[frame.index(struct.pack("<4f", *body.quaternion)) + 20] &= 0xFE | is_valid
    with replaying(mocap(bodies={"d0": body.name}), unicast_info(), bytes(frame)) as source:
        eventually(lambda: source.newest)
        report = source.newest[1].report(0, ["d0"])
    if is_valid:
        front = Rotation.from_quat(body.quaternion).apply([1, 0, 0])
        expected = 0.17, 0.73, math.atan2(-front[2], front[0]), 1.45
        assert (*report.drones[0][1:], report.heights[0]) == pytest.approx(expected, abs=0.005)
    else:
        assert (report.drones, report.targets.ids, "flagged as lost" in source.bodies.hint("d0")) == ({}, (), True)


def test_a_server_that_multicasts_is_named_and_no_group_is_joined():
    with replaying(mocap(), real("serverinfo_packet"), b"\x08\0\0\0") as source:
        eventually(lambda: "Unicast" in source.trouble)


@pytest.mark.parametrize("version", [(3, 0), (4, 0), (4, 1), (4, 2)], ids=str)
def test_each_natnet_version_is_read_by_its_own_layout(version):
    settings = mocap(bodies={"d0": "Quad1"})
    with (
        closing(NatNetServer(settings, ["d0", "d1"], version)) as server,
        closing(open_mocap(settings, ["d0", "d1"], ())) as source,
    ):
        eventually(
            lambda: source.newest and source.newest[1].targets, lambda: (server.poll(10), server.send(REPORT, 10))
        )
        report = source.newest[1].report(10, ["d0", "d1"])
    assert (list(report.drones), report.targets.ids) == ([0], ("ann",))
    assert (*report.drones[0], report.heights[0]) == pytest.approx((*REPORT.drones[0], 3))
    assert report.targets.rows == pytest.approx(REPORT.targets.rows)


def test_a_natnet_4_1_frame_is_junk_by_the_older_layout():
    old, new = Session(), Session()
    for session, version in ((old, (4, 0)), (new, (4, 1))):
        for packet in packets_of(version)[:2]:
            session.read(packet)
    frame = packets_of((4, 1))[2]
    assert len(new.read(frame)[0]) == 2
    with suppress(ValueError):
        assert old.read(frame)[0] == []


@given(st.data())
def test_a_damaged_packet_is_read_or_refused(data):
    session, packets = Session(), [bytearray(packet) for packet in packets_of((4, 1))]
    packet = data.draw(st.sampled_from(packets))
    packet[data.draw(st.integers(0, len(packet) - 1))] = data.draw(st.integers(0, 255))
    del packet[data.draw(st.integers(0, 2 * len(packet))) :]
    for each in packets:
        with suppress(ValueError):
            if frame := session.read(bytes(each)):
                assert len(Bodies(mocap(), ["d0"], ()).capture(*frame).drones) <= 1


@given(st.floats(-179, 179), st.floats(-40, 40), st.floats(-40, 40), st.sampled_from(["y", "z"]))
def test_axes_and_units_are_converted_whatever_the_tilt(yaw, pitch, roll, up):
    theirs = Rotation.from_euler("x", -90 * (up == "y"), degrees=True)
    turn = theirs * Rotation.from_euler("ZYX", [yaw, pitch, roll], degrees=True) * theirs.inv()
    body = Body("d0", theirs.apply([1000, 2000, 500]).tolist(), turn.as_quat().tolist())
    (seen,) = Bodies(mocap("vrpn", up=up, units="mm"), ["d0"], ()).capture([body], 0).drones
    assert (seen.x, seen.y, seen.z, seen.yaw_deg) == pytest.approx((1, 2, 0.5, yaw), abs=1e-6)


@pytest.mark.parametrize(
    ("listed", "targets"), [({}, ["Hat", "wand"]), ({"ann": "Hat"}, ["ann"]), ({"d5": "wand"}, ["Hat"])], ids=str
)
def test_bodies_go_by_name(listed, targets):
    bodies = Bodies(mocap("vicon", bodies={"D0": "Quad1", **listed}), ["d0", "d1", "d2"], ())
    streamed = [Body(name, (1, 2, 3), LEVEL) for name in ("Quad1", "d1", "Hat", "wand")]
    lost = [Body("nan", (math.nan,) * 3, LEVEL), Body("zeros", (0, 0, 0), (0, 0, 0, 0))]
    capture = bodies.capture(streamed + lost, 0)
    assert ([d.id for d in capture.drones], [t.id for t in capture.targets]) == (["d0", "d1"], targets)
    assert bodies.hint("d2").startswith(": no body is called 'd2'; there are 'Quad1'")


def test_a_crash_of_the_library_costs_a_moment_and_not_the_program():
    options = {"frequency": "50", "rigid_bodies": "d0(1,2,3,0.70710678,0,0,0.70710678)"}
    with closing(SupervisedCapture("mock", options, Bodies(mocap("vicon"), ["d0"], ()))) as source:
        eventually(source.take)
        (seen,) = source.newest[1].drones
        assert (seen.x, seen.y, seen.z, seen.yaw_deg) == pytest.approx((1, 2, 3, 90))
        source.child.send_signal(signal.SIGSEGV)
        eventually(lambda: "crashed" in source.trouble)
        source.take()
        eventually(source.take)
    assert source.child.poll() is not None


def test_a_server_that_is_not_there_is_reported():
    with closing(open_mocap(mocap("qualisys"), ["d0"], ())) as source:
        eventually(lambda: source.trouble != "nothing has arrived")
    assert (source.newest, "crashed" in source.trouble) == (None, False)

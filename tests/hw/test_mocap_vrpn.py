"""The motioncapture library's real VRPN client, against a small server that speaks VRPN's wire format."""

import io
import json
import socket
import struct
import sys
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import numpy as np
import pytest
from mocap_servers import eventually, mocap

from argus_hw.tracking.mocap import child, open_mocap

COOKIE = b"vrpn: ver. 07.35  0".ljust(24, b"\0")
SENDER_DESCRIPTION, TYPE_DESCRIPTION, POSE = -1, -2, 0
NAMES = ["d0", "d1"]


def message(kind, sender, content):
    return struct.pack(">5i4x", 24 + len(content), 0, 0, sender, kind) + content + bytes(-len(content) % 8)


def description(kind, number, name):
    return message(kind, number, struct.pack(">i", len(name) + 1) + name.encode() + b"\0")


@contextmanager
def connected():
    """A source that has had both bodies, and a function that sends one pose."""
    settings = mocap("vrpn")
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind((settings.host, settings.port))
        listener.settimeout(30)
        with closing(open_mocap(settings, NAMES, ())) as source:
            host, port = listener.recv(200).rstrip(b"\0").decode().split()  # the client asks to be called back
            with socket.create_connection((host, int(port))) as stream:
                stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                stream.sendall(COOKIE + description(TYPE_DESCRIPTION, POSE, "vrpn_Tracker Pos_Quat"))
                for number, name in enumerate(NAMES):
                    stream.sendall(description(SENDER_DESCRIPTION, number, name))

                def send(name, x):
                    stream.sendall(message(POSE, NAMES.index(name), struct.pack(">8x7d", x, 2, 3, 0, 0, 0, 1)))

                eventually(lambda: len(newest(source)) == 2, lambda: [send(name, 0) for name in NAMES])
                yield source, send


def newest(source):
    return {drone.id: drone.x for drone in source.newest[1].drones} if source.newest else {}


def deliver(source, send, name, x):
    send(name, x)
    eventually(lambda: newest(source).get(name) == x)


def test_bodies_that_come_at_different_moments_are_taken_together(monkeypatch):
    monkeypatch.setattr("argus_hw.tracking.mocap.supervised.LONGEST_WAIT", 60)  # however busy the machine is
    with connected() as (source, send):
        for x in range(1, 6):
            deliver(source, send, "d0", x)
            deliver(source, send, "d1", x)
            assert {drone.id: drone.x for drone in source.take()[1].drones} == {"d0": x, "d1": x}


def test_a_body_that_stops_coming_is_not_taken_again():
    with connected() as (source, send):
        deliver(source, send, "d1", 1)
        source.take()
        deliver(source, send, "d0", 2)
        assert [drone.id for drone in source.take()[1].drones] == ["d0"]
        time.sleep(0.1)
        assert source.take() is None


def test_a_pose_that_nobody_took_does_not_pass_for_a_fresh_one():
    with connected() as (source, send):
        deliver(source, send, "d1", 1)
        time.sleep(0.2)
        deliver(source, send, "d0", 2)
        assert newest(source) == {"d0": 2}


def test_a_server_that_falls_silent_is_reported():
    with connected() as (source, _):
        eventually(lambda: "no body comes" in source.trouble)
        assert not source.is_fresh()


def test_a_wrong_address_is_reported_and_never_looks_alive():
    settings = mocap("vrpn")
    with closing(open_mocap(settings, NAMES, ())) as source:
        eventually(lambda: source.newest or source.trouble != "nothing has arrived")
    assert source.newest is None
    assert f"VRPN server at 127.0.0.1:{settings.port}" in source.trouble


@pytest.mark.parametrize(
    ("kind", "lines"),
    [("vrpn", [{"a": 1}, {"b": 2, "c": 3}, {"d": 4}]), ("vicon", [{"a": 1}, {"c": 3}, {}, {}])],
    ids=["vrpn", "vicon"],
)
def test_polls_between_relayed_lines_are_gathered_and_whole_frames_are_not(monkeypatch, kind, lines):
    polls, pipe = iter(["a", "b", "c", "d", "", "", ""]), io.StringIO()
    body = SimpleNamespace(position=np.zeros(3), rotation=SimpleNamespace(x=0, y=0, z=0, w=1))
    system = SimpleNamespace(now=1.0)

    def poll():
        system.now += 0.01
        body.position += 1  # the library uses its bodies' memory again
        system.rigidBodies = dict.fromkeys(next(polls), body)

    system.waitForNextFrame = poll
    monkeypatch.setitem(sys.modules, "motioncapture", SimpleNamespace(connect=lambda *_: system))
    monkeypatch.setattr(child, "time", SimpleNamespace(monotonic=lambda: system.now))
    monkeypatch.setattr(child, "signal", SimpleNamespace(alarm=lambda _: None))
    with pytest.raises(StopIteration):
        child.relay(kind, {}, 60, pipe)
    assert [{name: place[0] for name, place, _ in json.loads(line)} for line in pipe.getvalue().splitlines()] == lines

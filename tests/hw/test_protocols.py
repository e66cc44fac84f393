import math
import random
import socket
import struct
import sys
from itertools import count

import loopback_only
import numpy as np
import pytest
from helpers import shared

from argus_core.model.signals import Command, Navdata, Phase
from argus_hw.ardrone.library import at
from argus_hw.ardrone.navdata import parse_navdata
from argus_hw.ardrone.units import CONFIG_IDS, to_navdata, to_pcmd
from argus_hw.ardrone.video import MAX_PAYLOAD, PaveParser, VideoDecoder
from argus_hw.tracking.camera_stream import MultipartParser
from argus_sim.emulator.ardrone import firmware
from argus_sim.emulator.ardrone.at_commands import parse_datagram
from argus_sim.emulator.ardrone.firmware import Firmware

FLYING = Navdata(0.0, Phase.FLYING, 0.5, 0.1, 0.2, 0.3, 1.25, 0.5, 0.25)


def told(drone, *commands, now=0.0):
    for command in parse_datagram(b"".join(commands)):
        drone.obey(command, now)
    return drone


def navdata_packet():
    return told(Firmware(False), b'AT*CONFIG=1,"general:navdata_demo","TRUE"\r').packet(FLYING)


def pave(number, payload, header_size=68):
    return (
        struct.pack("<4s2BHI4H2I3B", b"PaVE", 2, 4, header_size, len(payload), 0, 0, 0, 0, number, 0, 1, 0, 1).ljust(
            header_size, b"\0"
        )
        + payload
    )


def mutated(data, dice):
    data = bytearray(data)
    for _ in range(dice.randint(1, 4)):
        place = dice.randrange(len(data) + 1)
        data[place : place + dice.choice([0, 1, 2, 30])] = dice.choice(
            [b"", b"\0\0", b"\xff" * 4, dice.randbytes(2), b"PaVE", b"\r"]
        )
    return bytes(data)


@pytest.mark.parametrize(("name", "checksum"), [("navdata-full.bin", 36358), ("navdata-gps-spliced.bin", 46179)])
def test_real_navdata(name, checksum):
    packet = parse_navdata(shared(f"data/ardrone/{name}").read_bytes())
    assert (packet.bits, packet.sequence, packet.tags, packet.checksum) == (
        0x4F8000D0,
        300711,
        tuple(range(28)),
        checksum,
    )
    roll, pitch, heading = np.radians([0.55, -2.974, -1.933])
    assert to_navdata(packet, 0) == pytest.approx(
        (0, Phase.LANDED, 0.5, roll, pitch, heading, 0, 0.0585308e-3, 0.8817979e-3, False)
    )


@pytest.mark.parametrize(
    ("name", "header", "packets", "last", "decoded", "rgb"),
    [
        ("pave-64.bin", 64, 20, 17581, 17, (99.7, 98.6, 104.0)),
        ("pave-68.bin", 68, 5, 245405, 5, (32.9, 31.7, 30.6)),
        ("pave-68-long.bin", 68, 56, 190250, 56, (115.6, 107.0, 103.3)),
        ("pave-76.bin", 76, 1, 6715, 1, (40.5, 40.8, 43.1)),
    ],
)
def test_real_video(name, header, packets, last, decoded, rgb):
    data = shared(f"data/ardrone/{name}").read_bytes()
    parser = PaveParser()
    decoder = VideoDecoder()
    found = [packet for start in range(0, len(data), 997) for packet in parser.feed(data[start : start + 997])]
    frames = [frame.to_ndarray(format="rgb24") for packet in found for frame in decoder.decode(packet)]
    assert ({packet.header_size for packet in found}, len(found), found[-1].number, len(frames)) == (
        {header},
        packets,
        last,
        decoded,
    )
    assert frames[0].shape == (360, 640, 3)
    assert frames[0].mean(axis=(0, 1)) == pytest.approx(rgb, abs=0.1)


def test_real_video_resumes_after_damage():
    data = shared("data/ardrone/pave-68-long.bin").read_bytes()
    decoder = VideoDecoder()
    numbers = [packet.number for packet in PaveParser().feed(data[:30_000] + data[36_000:]) if decoder.decode(packet)]
    assert numbers[-41:] == list(range(190210, 190251))
    assert len(numbers) < 56


def test_signs_and_units_on_the_wire():
    assert (
        to_pcmd(Command(True, False, 0.8, 0.8, 5, 0.8))._pack(7)
        == b"AT*PCMD=7,1,-1085485875,-1085485875,1065353216,-1085485875\r"
    )
    assert to_pcmd(Command(True, False, np.float32(0.5), math.nan))._pack(1) == b"AT*PCMD=1,0,0,0,0,0\r"
    assert to_navdata(parse_navdata(navdata_packet()), 0.0) == pytest.approx(FLYING)


def test_fuzzed_navdata_is_refused_or_sound():
    dice, good, accepted = random.Random(0), navdata_packet(), 0
    for _ in range(5000):
        body = mutated(good[:-8], dice)
        assert sum(body) == sum(good[:-8]) or parse_navdata(body + good[-8:]) is None
        packet = parse_navdata(body + struct.pack("<2HI", 0xFFFF, 8, sum(body)))
        if packet and (navdata := to_navdata(packet, 0)):
            accepted += 1
            assert np.isfinite(navdata).all()
    assert accepted > 20


def test_fuzzed_video_resynchronises_within_a_bounded_buffer():
    dice = random.Random(0)
    parser = PaveParser()
    decoder = VideoDecoder()
    for number in range(3000):
        for packet in parser.feed(mutated(pave(number, dice.randbytes(200)), dice)):
            assert decoder.decode(packet) == []
        assert [p.number for p in parser.feed(pave(1, b"a" * 300) + pave(2, b"b" * 300) + pave(3, b"c"))][-1:] == [3]
    for junk in (b"\0", b"PaVE", pave(0, b"")[:8] + b"\xff" * 30):
        parser.feed(junk * 100_000)
        assert len(parser.buffer) < MAX_PAYLOAD


def test_fuzzed_commands_leave_the_firmware_sound():
    dice, drone = random.Random(0), Firmware(False)
    good = b'AT*REF=1,290718208\rAT*PCMD=2,1,-1085485875,0,0,0\rAT*CONFIG=3,"control:euler_angle_max","0.3"\r'
    for _ in range(10_000):
        assert np.abs(told(drone, mutated(good, dice)).command(0, 1)).max() <= 1
    assert parse_datagram(b"AT*REF=1," + b"1," * 600 + b"\r") == []


def test_the_firmwares_quirks():
    drone = Firmware(lands_on_link_loss=True)
    take_off = at.REF(512)
    toggle = at.REF(256)
    assert parse_navdata(drone.packet(FLYING)).demo is None
    assert not told(drone, at.REF(0)._pack(9), take_off._pack(5)).command(0, 0).fly
    assert told(drone, take_off._pack(1)).command(0.3, 0).fly
    assert drone.bits & firmware.WATCHDOG_BIT
    assert not drone.command(2.1, 1).fly
    assert drone.packet(FLYING) is None
    assert told(Firmware(lands_on_link_loss=False), take_off._pack(1)).command(2.1, 1).fly
    assert told(drone, toggle._pack(2), toggle._pack(3)).has_cut_motors
    assert not told(drone, at.REF(0)._pack(4), toggle._pack(5)).has_cut_motors


@pytest.mark.parametrize("length", [b"", b"content-length: 9\r\n"])
def test_multipart_with_and_without_lengths(length):
    stream = (b"--b0\r\nContent-Type: image/jpeg\r\n" + length + b"\r\nJP\r\n\r\nEG!\r\n") * 3
    parser = MultipartParser(b"b0")
    parts = [part.rstrip() for byte in stream for part in parser.feed(bytes([byte]))]
    assert parts == [b"JP\r\n\r\nEG!"] * (3 if length else 2)


def test_the_guard_stops_anything_but_loopback():
    """The event is raised by hand, so no socket is aimed anywhere."""
    with socket.socket(type=socket.SOCK_DGRAM) as unused:
        sys.audit("socket.sendto", unused, ("127.0.0.2", 5556))
        with pytest.raises(loopback_only.ForbiddenDestination):
            sys.audit("socket.sendto", unused, ("elsewhere.invalid", 5556))


@pytest.mark.parametrize(
    "states", [(2, 6, 7, 4, 3, 7, 4, 8, 2), (2, 7, 7, 4, 3, 8, 4, 9, 2)], ids=["the SDK", "owners"]
)
def test_both_numberings_of_the_control_states(states):
    packet, phases = parse_navdata(navdata_packet()), [Phase.LANDED]
    for step, state in enumerate(states):
        packet.demo.ctrl_state = state << 16
        phases.append(to_navdata(packet._replace(bits=state != 2), 0, phases[-1], told_to_fly=step < 7).phase)
    assert phases[1:] == [Phase.LANDED, *[Phase.TAKING_OFF] * 2, *[Phase.FLYING] * 4, Phase.LANDING, Phase.LANDED]


def test_a_session_setting_needs_the_ids_before_it():
    drone, sequence = Firmware(False), count(1)

    def configure(key, value, ids=None):
        commands = [*([at.CONFIG_IDS(*ids)] if ids else []), at.CONFIG(key, value)]
        return told(drone, *(command._pack(next(sequence)) for command in commands)).session

    ids = tuple(CONFIG_IDS.values())
    assert configure("video:video_codec", "129") == configure("video:video_codec", "129", ids) == {}
    for key, value in CONFIG_IDS.items():
        configure(key, value, ids)
    assert configure("video:video_codec", "131") == {}
    assert configure("video:video_codec", "129", ids) == {"video:video_codec": "129"}


@pytest.mark.parametrize(("kind", "is_key"), [(1, True), (2, True), (3, False)])
def test_an_i_frame_is_a_key_frame_too(kind, is_key):
    data = bytearray(pave(1, b"picture"))
    data[30] = kind
    assert PaveParser().feed(bytes(data))[0].is_keyframe == is_key

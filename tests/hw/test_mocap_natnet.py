"""Bodies among everything else that Motive streams. The packets are laid out as OptiTrack's PacketClient reads them."""

import struct
import time
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mocap_servers import eventually, mocap, packets_of, replaying

from argus_hw.tracking.mocap.optitrack import Session

VERSIONS = [(3, 0), (3, 1), (4, 0), (4, 1), (4, 2), (4, 3)]
UNKNOWN = 42, b"\xff" * 9
HUGE = 0xFFFFFFFF


def ints(*values):
    return struct.pack(f"<{len(values)}I", *values)


def floats(count):
    return struct.pack(f"<{count}f", *[1.5] * count)


def sized(content, version):
    return ints(len(content)) * (version >= (4, 1)) + content


def packet(kind, content):
    return struct.pack("<HH", kind, len(content)) + content


def info(version):
    return packet(1, b"Motive".ljust(256, b"\0") + bytes([3, 0, 0, 0, *version, 0, 0]) + struct.pack("<QH5x", 1000, 0))


def body(name, number, version):
    offset = floats(7 if version >= (4, 2) else 3)
    markers = ints(2) + floats(6) + ints(0, 0) + b"m1\0m2\0" * (version >= (4, 0))
    return 1, name + b"\0" + ints(number, HUGE) + offset + markers


def others(version):
    bone = body(b"Hip", 1, version)[1]  # its number is also a rigid body's
    kinds = {
        "marker set": (0, b"all\0" + ints(2) + b"a\0b\0"),
        "name in Latin-1": (0, b"Z\xfcrich\0" + ints(0)),
        "skeleton": (2, b"Bob\0" + ints(9, 1) + bone),
        "force plate": (3, ints(1) + b"SN\0" + floats(2 + 3 + 144 + 12) + ints(2, 0, 2) + b"Fx\0Fy\0"),
        "device": (4, ints(1) + b"DAQ\0SN\0" + ints(1, 0, 1) + b"ai0\0"),
        "camera": (5, b"Prime\0" + floats(7)),
    }
    if version >= (4, 1):
        kinds["asset"] = 6, b"Wand\0" + ints(1, 7, 1) + bone + ints(1) + b"tip\0" + ints(1) + floats(4) + bytes(2)
        kinds["unknown"] = UNKNOWN
    return kinds


def models(descriptions, version):
    described = b"".join(ints(kind) + sized(content, version) for kind, content in descriptions)
    return packet(5, ints(len(descriptions)) + described)


def frame(version):
    """Bodies 1 and 2, 20 ms old, and something in every other section."""
    poses = [ints(number) + struct.pack("<8fH", number, 2, 3, 0, 0, 0, 1, 0, 1) for number in (1, 2)]
    marker = ints(1) + floats(4) + bytes(2) + floats(1)
    channels = ints(1, 2) + ints(3) + floats(3) + ints(0)
    assets = [[ints(7, 1) + poses[0] + ints(1) + marker]] * (version >= (4, 1))
    sections = [[b"Z\xfcrich\0" + ints(1) + floats(3)], [floats(3)], poses, [ints(9, 1) + poses[0]], *assets]
    sections += [[marker], [channels, channels], [channels]]
    content = b"".join(ints(len(items)) + sized(b"".join(items), version) for items in sections)
    stamps = struct.pack("<IId3Q", 0, 0, 1, 1000, 1005, 1020) + bytes(8 * (version >= (4, 1)) + 6)
    return packet(7, ints(1) + content + stamps)


def session_of(version, *lists):
    session = Session()
    session.read(info(version))
    for descriptions in lists:
        session.read(models(descriptions, version))
    return session


def names(session, version):
    return [each.name for each in session.read(frame(version))[0]]


@pytest.mark.parametrize(("version", "kind"), [(v, kind) for v in VERSIONS for kind in others(v)], ids=str)
def test_bodies_are_named_whatever_is_described_around_them(version, kind):
    other = others(version)[kind]
    session = session_of(version, [other, body(b"d0", 1, version), other, body(b"d1", 2, version), other])
    bodies, age = session.read(frame(version))
    assert [(each.name, each.position) for each in bodies] == [("d0", (1, 2, 3)), ("d1", (2, 2, 3))]
    assert (age, session.gap) == (0.02, None)


def test_fields_that_a_later_version_adds_to_a_body_are_skipped():
    longer = [(1, body(name, number, (4, 3))[1] + b"\xff" * 7) for name, number in ((b"d0", 1), (b"d1", 2))]
    assert names(session_of((4, 3), longer), (4, 3)) == ["d0", "d1"]


def test_before_4_1_an_unknown_kind_keeps_the_earlier_names_and_explains_the_rest():
    version = 4, 0
    described = models([body(b"d1", 1, version), UNKNOWN, body(b"d0", 2, version)], version)
    with replaying(mocap(), info(version), frame(version), described) as source:
        eventually(lambda: source.newest)
        hint = source.bodies.hint("d0")
    assert "there are 'd1'; others have no name" in hint
    assert "number 2 of 3 (its kind, 42, is unknown" in hint


@pytest.mark.parametrize("version", [(3, 0), (4, 1)], ids=str)
def test_a_list_that_is_cut_short_costs_no_name_and_a_whole_one_replaces_them(version):
    both = [body(b"d0", 1, version), body(b"d1", 2, version)]
    session = session_of(version, both)
    session.read(models(both, version)[:-20])
    assert (names(session, version), bool(session.gap)) == (["d0", "d1"], True)
    session.read(models(both[1:], version))
    assert (names(session, version), session.gap) == (["d1"], None)


@pytest.mark.parametrize(
    "junk",
    [(0, b"all\0" + ints(HUGE)), (3, ints(1) + b"\0" + floats(163) + ints(HUGE)), (4, bytes(14) + ints(HUGE))],
    ids=["markers", "a plate's channels", "a device's channels"],
)
def test_a_count_beyond_the_packets_end_is_refused_at_once(junk):
    session = session_of((3, 0), [body(b"d0", 1, (3, 0)), junk])
    assert (names(session, (3, 0)), "number 2 of 2" in session.gap) == (["d0"], True)


@given(st.sampled_from(VERSIONS), st.booleans(), st.data())
def test_junk_anywhere_is_read_or_refused_at_once(version, is_frame, data):
    descriptions = [*others(version).values(), body(b"d0", 1, version)]
    session = session_of(version, descriptions)
    whole = frame(version) if is_frame else models(descriptions, version)
    started = time.thread_time()
    for place in data.draw(st.lists(st.integers(4, len(whole) - 4), min_size=10, max_size=10)):
        with suppress(ValueError):
            session.read(whole[:place] + ints(HUGE) + whole[place + 4 :])
    assert time.thread_time() - started < 1


@pytest.mark.parametrize("version", [(4, 1), (4, 2)], ids=str)
def test_the_emulator_describes_more_than_bodies(version):
    rest, kinds = packets_of(version)[1][8:], []
    while rest:
        kind, size = struct.unpack_from("<II", rest)
        kinds.append(kind)
        rest = rest[8 + size :]
    assert kinds == [3, 99, 1, 1, 5]

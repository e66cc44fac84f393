"""One flight in each autopilot's format, whole, packed and damaged."""

import bz2
import gzip
import io
import lzma
import zipfile
from contextlib import suppress

import log_writers
import numpy as np
import pytest
from helpers import Flight, argus_here, world

from argus_core import InputError
from argus_core.model.airframe import by_name
from argus_sim.fitting.fit import fit_airframe
from argus_sim.fitting.logs.files import read_flights

TRUTH = {"response.command_delay": 0.125, "response.velocity_lag": 0.8, "response.max_climb_acceleration": 0.9}
TRUTH |= {"response.yaw_lag": 0.3, "power.hover_w": 310.0}
WRITERS = log_writers.ulog, log_writers.dataflash, log_writers.dataflash_text, log_writers.telemetry
each_format = pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)


@pytest.fixture(scope="module")
def moments():
    fleet = {"airframe": by_name("x500").with_figures(TRUTH), "pads": [[0, 0]]}
    flown = world(fleet=fleet, targets=[], strategy="exercise", duration=50)
    return log_writers.moments_of(Flight(flown), flown.fleet)


def read(tmp_path, data):
    (path := tmp_path / "log").write_bytes(data)
    (flight,) = read_flights([path])
    return flight


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("notes.txt", "windy")
        archive.writestr("logs/flight", data)
    return packed.getvalue()


@each_format
def test_each_format_gives_the_figures_back(tmp_path, moments, writer):
    fit = fit_airframe([read(tmp_path, writer(moments))])
    has_turns = "dataflash" not in writer.__name__
    expected = TRUTH | ({} if has_turns else {"response.yaw_lag": 0.2})
    assert {key: fit.after.airframe.figure(key) for key in TRUTH} == pytest.approx(expected, rel=0.15)
    assert has_turns or "does not record the commanded turn" in fit.findings["response.yaw_lag"].reason


@each_format
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_packed_log_reads_the_same(tmp_path, moments, writer, pack):
    plain, packed = (read(tmp_path, data) for data in (writer(moments[:150]), pack(writer(moments[:150]))))
    assert np.array_equal(plain.speeds, packed.speeds)


@each_format
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
def test_a_cut_off_log_gives_what_can_be_read(tmp_path, moments, writer, pack):
    data = pack(writer(moments))
    whole, cut = read(tmp_path, data), read(tmp_path, data[: len(data) * 6 // 10 + 1])
    assert 0.4 < cut.seconds_aloft / whole.seconds_aloft < 0.8
    assert np.array_equal(cut.speeds[:100], whole.speeds[:100])


@each_format
def test_damage_anywhere_gives_a_flight_or_a_message(tmp_path, moments, writer):
    random, data, flights = np.random.default_rng(0), writer(moments[:150]), []
    for _ in range(12):
        spoilt = bytearray(data)
        for place in random.integers(0, len(data) - 30, 3).tolist():
            spoilt[place : place + 30] = random.bytes(int(random.integers(60)))
        with suppress(InputError):
            flights.append(read(tmp_path, bytes(spoilt)))
    assert len(flights) >= 4
    for flight in flights:
        assert (np.diff(flight.times) > 0).all()
        assert np.isfinite(flight.speeds).all()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_log_may_have_been_saved_again(tmp_path, moments, encoding):
    text = log_writers.dataflash_text(moments[:150])
    again = text.decode().replace("\r\n", "\n\n").encode(encoding)
    assert np.array_equal(read(tmp_path, text).speeds, read(tmp_path, again).speeds)


@pytest.mark.parametrize(("writer", "kind"), list(zip(WRITERS, (1, "ArduPlane", "ArduPlane", 1), strict=True)))
def test_a_fixed_wing_is_refused(tmp_path, moments, writer, kind):
    with pytest.raises(InputError, match="a fixed wing"):
        read(tmp_path, writer(moments, kind))


@each_format
def test_a_log_with_no_flight_is_refused(tmp_path, moments, writer):
    standing = [moments[0]._replace(time=moment.time) for moment in moments]
    with pytest.raises(InputError, match="holds no flight"):
        read(tmp_path, writer(standing))


def test_a_card_gives_its_flights_once_each(tmp_path, moments):
    logs = {"1.BIN": moments[:20], "2.BIN": moments, "2 copy.BIN": moments, "3.BIN": moments[:200]}
    for name, own in logs.items():
        (tmp_path / name).write_bytes(log_writers.dataflash(own))
    assert len(read_flights([tmp_path])) == 2


@pytest.mark.parametrize("writer", [log_writers.ulog, log_writers.dataflash])
def test_other_commands_say_what_reads_it(tmp_path, moments, writer):
    (tmp_path / "log").write_bytes(writer(moments[:50]))
    assert "`argus fit`" in argus_here("inspect", tmp_path / "log").stderr

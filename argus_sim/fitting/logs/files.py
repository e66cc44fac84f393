"""Finds the logs in what a user names: files, folders and archives. Each is known by its content."""

import io
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from hashlib import sha256
from pathlib import Path

import numpy as np

from argus_core.formats.archives import salvaged_files
from argus_core.formats.text import MAX_FILE_BYTES, read_stored
from argus_core.model.errors import InputError
from argus_sim.fitting.flight import Flight
from argus_sim.fitting.logs.dataflash import read_dataflash, read_dataflash_text
from argus_sim.fitting.logs.run_log import read_run_log
from argus_sim.fitting.logs.telemetry import RECORD, read_telemetry
from argus_sim.fitting.logs.ulog import read_ulog

LEAST_FLIGHT, LEAST_TRAVEL = 3.0, 0.3  # [s] aloft, and [m] that a flight takes it from where it was
HEAD = 4096  # bytes, in which a log shows its kind
Reader = Callable[[Path, str], list[Flight]]
_READERS: dict[bytes, Reader] = {
    rb"ULog\x01\x12\x35": read_ulog,
    rb"\x89MCAP": read_run_log,
    rb".{0,1024}?\xa3\x95\x80.{2}[A-Z]": read_dataflash,
    RECORD.pattern: read_telemetry,
}
KINDS = "PX4's ULog, ArduPilot's DataFlash, a telemetry log, or a folder that `argus run` wrote"


def read_flights(paths: Sequence[Path]) -> list[Flight]:
    """Those of every drone that left the ground. Each path must have one, and a log given twice counts once."""
    flights: list[Flight] = []
    read: dict[bytes, list[Flight]] = {}
    for path in paths:
        logs, faults, has_flown = list(_logs_at(path)), [], False
        for reader, name, data in logs:
            try:
                if (digest := sha256(data).digest()) not in read:
                    read[digest] = _flown(name, _read(reader, name, data))
                    flights += read[digest]
                has_flown = True
            except InputError as fault:  # a vehicle's card also holds the times that it was only switched on
                faults.append(fault)
        if not has_flown:
            raise faults[0] if faults else InputError(f"{path}: is not a flight log; give {KINDS}")
    return flights


def _logs_at(path: Path) -> Iterator[tuple[Reader, str, bytes]]:
    if (path / "run.mcap").is_file():
        yield read_run_log, str(path), read_stored(path / "run.mcap")
        return
    for file in sorted(filter(_may_be_a_log, path.iterdir())) if path.is_dir() else [path]:
        if not (stored := read_stored(file)) and file == path:
            raise InputError(f"{path}: is empty")
        for inner_name, data in salvaged_files(file, stored, MAX_FILE_BYTES):
            if reader := _reader_of(data):
                yield reader, str(file / inner_name), data


def _may_be_a_log(path: Path) -> bool:
    return path.is_file() and bool(re.search(r"(?i)\.(ulg|bin|log|tlog|mcap)(\.|$)", path.name))


def _reader_of(data: bytes) -> Reader | None:
    head = data[:HEAD]
    if re.search(rb"(?m)^\W{0,3}FMT\s*,\s*128\s*,", head.replace(b"\0", b"")):
        return read_dataflash_text
    return next((reader for mark, reader in _READERS.items() if re.match(mark, head, re.DOTALL)), None)


def _read(reader: Reader, name: str, data: bytes) -> list[Flight]:
    # The libraries read only files, print their complaints, and meet damage with any kind of exception.
    with tempfile.TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        (copy := Path(scratch, "log")).write_bytes(data)
        try:
            with np.errstate(all="ignore"):
                return reader(copy, name)
        except InputError as error:
            raise InputError(str(error).replace(str(copy), name)) from None
        except Exception as error:
            raise InputError(f"{name}: is damaged, or was cut off before its flight ({error})") from error


def _flown(name: str, flights: list[Flight]) -> list[Flight]:
    flown = [flight for flight in flights if flight.seconds_aloft >= LEAST_FLIGHT and _has_moved(flight)]
    if not flown:
        raise InputError(f"{name}: holds no flight: nothing in it was off the ground for {LEAST_FLIGHT:g} s")
    return flown


def _has_moved(flight: Flight) -> bool:
    """A log that begins in the air may be of a hover."""
    return bool(flight.is_aloft[0] or np.ptp(flight.places, axis=0).max() > LEAST_TRAVEL)

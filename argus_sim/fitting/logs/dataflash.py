"""ArduPilot's DataFlash, as it comes off the vehicle or as text."""

import re
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from argus_core.formats.text import decoded
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.extras import import_extra
from argus_sim.fitting.flight import NO_WISHES, Flight, Series
from argus_sim.fitting.logs.autopilot_log import UNKNOWN, AutopilotLog, Records, beginnings, not_a_multirotor, wish_rows

_ESTIMATORS = "XKF1", "NKF1", "EKF1"  # the newest first
_KINDS = {*_ESTIMATORS, "BAT", "CURR", "EV", "GUID", "GUIP", "MODE", "MSG", "PARM", "SIM2"}
_SOUND_LINE = re.compile(rf"(FMT, ?\d+, ?\d+|FMTU|UNIT|MULT|{'|'.join(_KINDS)}),[ -~]+")
_OTHER_FIRMWARE = {"Plane": "a fixed wing", "Rover": "a rover", "Sub": "a submarine", "Blimp": "an airship"}
AUTO, GUIDED, LAND = 3, 4, 9  # modes
ARMED, SENT_UP, LANDED, TOOK_OFF = 10, 15, 18, 28  # events
EXTERNAL = 6  # as a source for its estimator
GUIDED_TIMEOUT = 3.0  # [s] as it is shipped
NO_COMMANDS = "the log has no velocity commands in Guided mode, and other modes answer differently"
NO_TURNS = "DataFlash does not record the commanded turn; give the run's own log too"


class _Records(Records):
    def __init__(self, reader: Any) -> None:
        super().__init__(list)
        seconds = 0.0  # in old logs, an event has no time of its own
        while message := reader.recv_match(type=_KINDS):
            try:
                row = message.to_dict()
            except ValueError:  # a damaged line of text
                continue
            if not (row.get("C") or row.get("Inst") or row.get("Instance")):  # the first estimator and battery
                seconds = row["TimeUS"] / 1e6 if "TimeUS" in row else row.get("TimeMS", 1e3 * seconds) / 1e3
                self[message.get_type()].append(row | {"seconds": seconds})
        self._formats = {each.name: each for each in reader.formats.values()}
        self.parameters = {row["Name"]: row["Value"] for row in self["PARM"]}
        self.banner = " ".join(str(row["Message"]) for row in self["MSG"])

    def first_of(self, *kinds: str) -> str:
        return next((kind for kind in kinds if self[kind]), kinds[0])

    def unit(self, kind: str, field: str) -> str:
        return str(self._formats[kind].get_unit(field))


def read_dataflash_text(path: Path, name: str) -> list[Flight]:
    """`path` is a copy. It is left with only the sound lines, since the library stops at any other."""
    data = path.read_bytes()
    try:
        text = decoded(path, data)
    except InputError:
        text = data.decode("ascii", "replace")
    lines = filter(_SOUND_LINE.fullmatch, map(str.strip, text.splitlines()))
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())
    return read_dataflash(path, name, as_text=True)


def read_dataflash(path: Path, name: str, as_text: bool = False) -> list[Flight]:
    library = import_extra("pymavlink.DFReader", "mavlink", "reading ArduPilot's logs")
    reader = object.__new__(library.DFReader_text if as_text else library.DFReader_binary)
    with closing(reader):  # it opens the file as it starts, and damage may stop it there
        reader.__init__(str(path))
        records = _Records(reader)
    if other := re.search(rf"\b(?:Ardu|APM:|(?=Blimp))({'|'.join(_OTHER_FIRMWARE)}) V", records.banner):
        raise not_a_multirotor(name, _OTHER_FIRMWARE[other[1]])
    if "TECS_CLMB_MAX" in records.parameters:  # where the banner was lost
        raise not_a_multirotor(name, "a fixed wing")
    estimator = records.first_of(*_ESTIMATORS)
    attitude = records.series(estimator, "Roll", "Pitch", "Yaw")
    mode_times, mode_numbers = records.table("MODE", "ModeNum").T
    modes = Series.merged(mode_times, mode_numbers[:, None])
    event_times, events = records.table("EV", "Id").T
    sent_up = event_times[events == SENT_UP]
    battery = records.first_of("BAT", "CURR")
    in_hundredths = any(isinstance(row.get("Volt"), int) for row in records[battery][:1])  # as they once were
    began = attitude.times[:1].tolist()
    read = AutopilotLog(
        name,
        Series(attitude.times, np.radians(attitude.rows)),
        records.series(estimator, "PN", "PE", "PD", "VN", "VE", "VD"),
        records.series(battery, "Volt", "Curr"),
        power_unit=1e-4 if in_hundredths else 1.0,
        truth=records.series("SIM2", "PN", "PE", "PD"),
        wishes=_wishes(records, modes),
        wish_lasts=records.parameters.get("GUID_TIMEOUT", GUIDED_TIMEOUT),
        aloft=_aloft(event_times, events),
        armings=event_times[events == ARMED].tolist() or began,  # arming is what opens a log
        take_offs=sent_up[np.isin(modes.held(sent_up)[:, 0], (AUTO, GUIDED))].tolist(),
        landings=beginnings(modes.times, modes.rows[:, 0] == LAND),
        navigates_by="room" if records.parameters.get("EK3_SRC1_POSXY") == EXTERNAL else "gps",
        lacks={"commands": NO_COMMANDS, "turn": NO_TURNS},
    )
    return [read.flight()]


def _aloft(times: Floats, events: Floats) -> Series:
    is_change = np.isin(events, (TOOK_OFF, LANDED))
    if not is_change.any():
        return Series(np.zeros(1), np.zeros((1, 1))) if ARMED in events or SENT_UP in events else UNKNOWN
    is_up = events[is_change] == TOOK_OFF
    return Series(np.append(-np.inf, times[is_change]), np.append(not is_up[0], is_up).astype(float)[:, None])


def _wishes(records: _Records, modes: Series) -> Series:
    """Each of Guided mode's commands is logged as it arrives."""
    kind = records.first_of("GUIP", "GUID")
    times, rows = records.series(kind, "pX", "pY", "pZ", "vX", "vY", "vZ", "aX", "aY", "aZ")
    if not len(times):
        return NO_WISHES
    # Up to version 4.6 they are centimetres with z up, and since then metres with z down.
    in_metres = kind == "GUIP" and records.unit(kind, "vX") == "m/s"
    scale = (1, 1, 1) if in_metres else (0.01, 0.01, -0.01)
    positions, velocities, accelerations = (part * scale for part in np.split(rows, 3, axis=1))
    velocities[positions.any(axis=1)] = np.nan  # it was sent to a place
    other_modes = modes.times[modes.rows[:, 0] != GUIDED]
    times = np.append(times, other_modes)
    ends = np.full((len(other_modes), 3), np.nan)
    wishes = wish_rows(np.vstack([velocities, ends]), np.vstack([accelerations, ends]), np.nan)
    return Series.merged(times, wishes)

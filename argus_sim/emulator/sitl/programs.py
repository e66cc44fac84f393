"""How each simulator is started, and how it tells the truth."""

import math
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import ClassVar, NamedTuple

from argus_core.model.errors import InputError
from argus_sim.emulator.mavlink.arducopter import ArduCopter
from argus_sim.emulator.mavlink.estimator import GROUND_AMSL
from argus_sim.emulator.mavlink.firmware import Firmware
from argus_sim.emulator.mavlink.px4 import Px4
from argus_sim.emulator.mavlink.state import Message, mav
from argus_sim.emulator.sitl.process import Process

FIRST_PORT = 24540  # each simulator has four, so that they can also share one network
TRUTH_RATE = 50  # [Hz]


class Start(NamedTuple):
    number: int
    system_id: int
    lat: float
    lon: float
    yaw: float  # [rad] clockwise from north
    is_indoors: bool
    parameters: Mapping[str, float]
    users_parameters: frozenset[str]  # of those, the ones that it must turn out to have

    @property
    def ports(self) -> tuple[int, int]:
        """Of the ground station's link, and of the one to the twin."""
        return FIRST_PORT + 4 * self.number, FIRST_PORT + 4 * self.number + 1


class TrueState(NamedTuple):
    lat: float  # [degrees]
    lon: float
    amsl: float
    turn: tuple[float, float, float, float]  # w, x, y, z: from forward, right and down to north, east and down
    velocity: tuple[float, float, float]  # north, east and down
    yaw_rate: float  # clockwise


class Program(ABC):
    rules: ClassVar[type[Firmware]]  # for its modes, and the manual's parameters
    signature: ClassVar[bytes]  # which its executable holds
    truth_message: ClassVar[str]
    earth_radius: ClassVar[float]  # [m] by which it turns metres into degrees

    def __init__(self, path: Path) -> None:
        self._path = path

    @property
    def streams(self) -> dict[str, int]:
        """[Hz] what the twin needs to mirror it."""
        return {self.truth_message: TRUTH_RATE, "EXTENDED_SYS_STATE": 10}

    @abstractmethod
    def start(self, start: Start, folder: Path, opened: ExitStack) -> Process: ...

    @abstractmethod
    def true_state(self, message: Message) -> TrueState: ...

    def back_to_real_time(self, system_id: int) -> list[Message]:
        """What to send one that has hurried through its start."""
        return []


class Px4Simulator(Program):
    """Its built-in SIH quadcopter, which always starts facing north."""

    rules, signature, truth_message, earth_radius = Px4, b"simulator_sih", "HIL_STATE_QUATERNION", 6_371_000.0
    _QUADCOPTER = "10040"
    _FULL_RATE = 80_000  # [B/s]

    def start(self, start: Start, folder: Path, opened: ExitStack) -> Process:
        data = next((above / "etc" for above in self._path.parents[:2] if (above / "etc/init.d-posix").is_dir()), None)
        if data is None:
            raise InputError(f"--firmware: {self._path} has no etc folder beside its bin; leave it where it was built")
        # Its start-up script finds these two on the PATH.
        (scripts := folder / "scripts").mkdir()
        (scripts / "px4-rc.simulator").write_text(self._set_up(start))
        (scripts / "px4-rc.mavlink").write_text(self._links(start))
        instance = 256 * os.getpid() + start.number  # it names files that all of a machine's simulators share
        for litter in ("px4_lock", "px4-sock"):
            opened.callback(Path(f"/tmp/{litter}-{instance}").unlink, missing_ok=True)
        variables = {
            "PATH": f"{scripts}:{os.environ.get('PATH', os.defpath)}",
            "PX4_SYS_AUTOSTART": self._QUADCOPTER,
            "PX4_SIMULATOR": "sihsim",
        }
        return Process([str(self._path), "-d", "-i", str(instance), str(data)], variables, start.ports, folder, opened)

    def true_state(self, message: Message) -> TrueState:
        velocity = message.vx / 100, message.vy / 100, message.vz / 100
        place = message.lat / 1e7, message.lon / 1e7, message.alt / 1000
        return TrueState(*place, tuple(message.attitude_quaternion), velocity, message.yawspeed)

    def _set_up(self, start: Start) -> str:
        values = {
            "MAV_SYS_ID": start.system_id,
            "SIH_LOC_H0": GROUND_AMSL,
            "SDLOG_MODE": -1,
            "SIM_BAT_MIN_PCT": 100,  # the twin has the battery
            "SENS_EN_GPSSIM": int(not start.is_indoors),
            "SYS_HAS_GPS": int(not start.is_indoors),
            **start.parameters,
        }
        lines = [f"param set {name} {value:.10g}" for name, value in values.items()]
        for name, degrees in (("SIH_LOC_LAT0", start.lat), ("SIH_LOC_LON0", start.lon)):  # whole numbers until 1.16
            lines.append(
                f'case "$(param show -q {name})" in *.*) param set {name} {degrees:.7f};; '
                f"*) param set {name} {round(1e7 * degrees)};; esac"
            )
        return "\n".join([*lines, ". ${R}etc/init.d-posix/px4-rc.simulator\n"])

    def _links(self, start: Start) -> str:
        (station, twin), rate = start.ports, int(start.parameters.get("MAV_0_RATE", 0)) or self._FULL_RATE
        streams = self.streams | {"GIMBAL_DEVICE_SET_ATTITUDE": 20}
        lines = [
            f"mavlink start -u {station + 2} -o {station} -r {rate}",
            f"mavlink start -u {twin + 2} -o {twin} -r {self._FULL_RATE} -m custom",
            *(f"mavlink stream -u {twin + 2} -s {kind} -r {hertz}" for kind, hertz in streams.items()),
        ]
        return "\n".join(lines) + "\n"


class ArduCopterSimulator(Program):
    """Its own quadcopter model."""

    rules, signature, truth_message, earth_radius = ArduCopter, b"ArduCopter V", "SIM_STATE", 6_378_100.0
    _HURRY = 10  # times real time, while its estimator settles
    _MAVLINK_GIMBAL = 6
    # What ArduPilot's own test set-up gives this model, and a calibration, without which it does not arm.
    _MODEL: ClassVar[dict[str, float]] = {
        "FRAME_CLASS": 1,
        "FRAME_TYPE": 0,
        "MOT_THST_EXPO": 0.65,
        "MOT_THST_HOVER": 0.39,
        "ATC_RAT_YAW_P": 0.3,
        "ATC_RAT_YAW_I": 0.02,
        "SIM_BARO_RND": 0,
        **{f"INS_ACC{unit}OFFS_{axis}": 0.001 for unit in ("", "2") for axis in "XYZ"},
        **{f"INS_ACC{unit}SCAL_{axis}": 1.001 for unit in ("", "2") for axis in "XYZ"},
        **{
            f"COMPASS_OFS{unit}_{axis}": offset
            for unit in ("", "2", "3")
            for axis, offset in zip("XYZ", (5, 13, -18), strict=True)
        },
    }

    def start(self, start: Start, folder: Path, opened: ExitStack) -> Process:
        values = self._MODEL | {"LOG_BACKEND_TYPE": 0, "SIM_SPEEDUP": self._HURRY} | dict(start.parameters)
        values |= {"GPS_TYPE": 0, "GPS1_TYPE": 0} if start.is_indoors else {}  # as 4.5 and 4.6 call it
        values["MNT1_TYPE"] = self._MAVLINK_GIMBAL * bool(values.get("MNT1_TYPE"))
        (folder / "defaults.parm").write_text("".join(f"{name} {value:.10g}\n" for name, value in values.items()))
        options = {
            "--model": "+",
            "--home": f"{start.lat:.7f},{start.lon:.7f},{GROUND_AMSL},{math.degrees(start.yaw) % 360:.1f}",
            "--defaults": "defaults.parm",
            "--sysid": start.system_id,
            "--instance": start.number,
            "--serial0": f"udpclient:127.0.0.1:{start.ports[0]}",
            "--serial1": f"udpclient:127.0.0.1:{start.ports[1]}",
        }
        command = [str(self._path), *(str(word) for option in options.items() for word in option)]
        return Process(command, {}, start.ports, folder, opened)

    def true_state(self, message: Message) -> TrueState:
        place = message.lat_int / 1e7, message.lon_int / 1e7, message.alt
        turn = message.q1, message.q2, message.q3, message.q4
        return TrueState(*place, turn, (message.vn, message.ve, message.vd), message.zgyro)

    def back_to_real_time(self, system_id: int) -> list[Message]:
        return [mav.MAVLink_param_set_message(system_id, 1, b"SIM_SPEEDUP", 1, mav.MAV_PARAM_TYPE_REAL32)]


def program_at(path: Path) -> Program:
    """Which it is, is told without running it."""
    if sys.platform != "linux":
        raise InputError("--firmware needs Linux, where a simulator can be kept off the network")
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise InputError(f"--firmware: {path} is not a program; name the file bin/px4 or bin/arducopter of your build")
    content = path.read_bytes()
    for kind in (Px4Simulator, ArduCopterSimulator):
        if kind.signature in content:
            return kind(path.resolve())
    raise InputError(f"--firmware: {path} is neither PX4's simulator, built with SIH, nor ArduCopter's")

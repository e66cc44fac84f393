"""The `hardware` section. No address has a default."""

import hashlib
import re
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from argus_core.model.base import AnyCase, KeyProblem, Name, Section, beside_its_file
from argus_core.model.sources import Units

PASSWORD_VARIABLE = "ARGUS_CAMERA_PASSWORD"


def split_address(address: str) -> tuple[str, int]:
    parts = re.fullmatch(r"([\w.-]+):(\d{1,5})", address)
    if not parts or not 0 < int(parts[2]) < 65536:
        raise ValueError("should be HOST:PORT")
    return parts[1], int(parts[2])


def split_mavlink(address: str) -> tuple[str, str, int]:
    """The scheme; and a host and a port, or a device and a baud rate. The forms are MAVSDK's."""
    parts = re.fullmatch(r"(?i)(udpin|udpout|serial)://(.+):(\d{1,7})", address.strip())
    if not parts:
        raise ValueError("should be udpin://HOST:PORT (Argus listens), udpout://HOST:PORT or serial://DEVICE:BAUD")
    scheme = parts[1].lower()
    return (
        (scheme, parts[2], int(parts[3])) if scheme == "serial" else (scheme, *split_address(f"{parts[2]}:{parts[3]}"))
    )


def is_loopback(host: str) -> bool:
    return host == "localhost" or re.fullmatch(r"127(\.\d{1,3}){3}", host) is not None


def _checked_address(address: str) -> str:
    split_address(address)
    return address


def _camera_source(source: str, info: ValidationInfo) -> str:
    if "://" not in source:
        return source if source.isdigit() else str(beside_its_file(Path(source), info))
    if ":" in source.partition("://")[2].rpartition("@")[0]:
        raise ValueError(f"must not hold a password, since worlds are logged and shared; put it in {PASSWORD_VARIABLE}")
    url = urlsplit(source)
    if url.scheme not in ("http", "https", "rtsp") or not url.hostname or url.port == 0:
        raise ValueError("should be an http, https or rtsp address, a USB camera's number, or a video file")
    return source


Address = Annotated[str, AfterValidator(_checked_address)]
Port = Annotated[int, Field(ge=1, le=65535)]


Host = Annotated[str, Field(pattern=r"^[\w.-]+$")]
SystemId = Annotated[int, Field(ge=1, le=255)]
MavlinkAddress = Annotated[str, AfterValidator(lambda address: "{}://{}:{}".format(*split_mavlink(address)))]
CameraSource = Annotated[str, AfterValidator(_camera_source)]


class HardwareDrone(Section):
    """An AR.Drone at a `host`, or a vehicle behind a `mavlink` address."""

    host: Host | None = None
    marker: Annotated[int, Field(ge=0, le=49)] | None = None  # by default, its number in the fleet
    navdata_port: Port = 5554
    video_port: Port = 5555
    command_port: Port = 5556
    client: Address | None = None  # where its `argus client` listens; by default it runs in Central's process
    imu: Address | None = None  # where its Client listens for an external heading
    mavlink: MavlinkAddress | None = None
    system_id: SystemId = 1
    video: CameraSource | None = None
    send_pose: bool | None = None  # give its autopilot the room's poses; by default, if it is set up to take them
    located_by: Annotated[Literal["tracker", "autopilot"], AnyCase] = "tracker"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.host is None) == (self.mavlink is None):
            raise KeyProblem("give this for an AR.Drone, or else mavlink; no address has a default", "host")
        for key in ("imu",) if self.mavlink else ("system_id", "video", "send_pose", "located_by"):
            if getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem(f"belongs to a drone with {'a host' if self.mavlink else 'a mavlink address'}", key)
        if self.located_by == "autopilot" and (self.client or self.send_pose):
            raise KeyProblem("must be tracker for a drone with a client or send_pose", "located_by")
        return self


class Mocap(Section):
    """A motion-capture system's own server."""

    kind: Annotated[Literal["optitrack", "vicon", "qualisys", "vrpn"], AnyCase]
    host: Host
    port: Port | None = None  # by default, its maker's
    bodies: dict[Name, Name] = Field(default_factory=dict)  # a drone's or a target's id, and its rigid body's name
    up: Annotated[Literal["y", "z"], AnyCase] | None = None  # y for OptiTrack, and otherwise z
    units: Units = "m"  # as they reach Argus; Vicon's and Qualisys's millimetres have been converted by then

    @property
    def is_y_up(self) -> bool:
        return self.up == "y" if self.up else self.kind == "optitrack"

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = list(self.bodies.values())
        for place, (own, name) in enumerate(self.bodies.items()):
            if name in names[:place]:
                raise KeyProblem(f"the body '{name}' is given twice", "bodies", own)
        return self


class Hardware(Section):
    drones: tuple[HardwareDrone, ...] = ()
    overhead_camera: CameraSource | None = None
    mocap: Mocap | None = None
    tracker_feed: Address | None = None  # where Central listens for motion capture
    link_key: Annotated[str | None, Field(exclude=True, repr=False)] = None  # kept out of logs
    unsigned_feeds: bool = False  # take the tracker's and the IMUs' datagrams from the network without a signature
    station_id: SystemId = 255  # Argus's own on MAVLink
    signing_key: Annotated[str | None, Field(exclude=True, repr=False, min_length=8)] = None

    @property
    def signing_secret(self) -> bytes | None:
        """Sixty-four hexadecimal digits are the key itself. Anything else is a passphrase, and is hashed."""
        if (key := self.signing_key) is None:
            return None
        return bytes.fromhex(key) if re.fullmatch(r"[0-9a-fA-F]{64}", key) else hashlib.sha256(key.encode()).digest()

    @property
    def feed_key(self) -> str | None:
        return self.link_key if len(self.link_key or "") >= 16 else None

    @property
    def markers(self) -> list[int]:
        return [number if drone.marker is None else drone.marker for number, drone in enumerate(self.drones)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        radios = [(d.host, d.command_port, d.mavlink, d.system_id, d.client) for d in self.drones]
        for number, drone in enumerate(self.drones):
            for key, values in (("marker", self.markers), ("system_id" if drone.mavlink else "host", radios)):
                if values[number] in values[:number]:
                    raise KeyProblem("is the same as another drone's", "drones", number, key)
            if drone.mavlink and drone.system_id == self.station_id:
                raise KeyProblem("is the same as hardware.station_id", "drones", number, "system_id")
        if self.mocap and self.tracker_feed:
            raise KeyProblem("give this or tracker_feed, not both", "mocap")
        if any(drone.client for drone in self.drones) and len(self.link_key or "") < 16:
            raise KeyProblem("a Client on its own machine needs a shared key of at least 16 characters", "link_key")
        return self

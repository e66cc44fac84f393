"""The `hardware` section. No address has a default."""

import re
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from argus_core.model.base import KeyProblem, Section, beside_its_file

PASSWORD_VARIABLE = "ARGUS_CAMERA_PASSWORD"


def split_address(address: str) -> tuple[str, int]:
    parts = re.fullmatch(r"([\w.-]+):(\d{1,5})", address)
    if not parts or not 0 < int(parts[2]) < 65536:
        raise ValueError("should be HOST:PORT")
    return parts[1], int(parts[2])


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


class HardwareDrone(Section):
    host: Annotated[str, Field(pattern=r"^[\w.-]+$")]
    marker: Annotated[int, Field(ge=0, le=49)] | None = None  # by default, its number in the fleet
    navdata_port: Port = 5554
    video_port: Port = 5555
    command_port: Port = 5556
    client: Address | None = None  # where its `argus client` listens; by default it runs in Central's process
    imu: Address | None = None  # where its Client listens for an external heading


class Hardware(Section):
    drones: tuple[HardwareDrone, ...] = ()
    overhead_camera: Annotated[str, AfterValidator(_camera_source)] | None = None
    tracker_feed: Address | None = None  # where Central listens for motion capture
    link_key: Annotated[str | None, Field(exclude=True, repr=False)] = None  # kept out of logs
    unsigned_feeds: bool = False  # take the tracker's and the IMUs' datagrams from the network without a signature

    @property
    def feed_key(self) -> str | None:
        return self.link_key if len(self.link_key or "") >= 16 else None

    @property
    def markers(self) -> list[int]:
        return [number if drone.marker is None else drone.marker for number, drone in enumerate(self.drones)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        radios = [(drone.host, drone.command_port, drone.client) for drone in self.drones]
        for key, values in (("marker", self.markers), ("host", radios)):
            for number, value in enumerate(values):
                if value in values[:number]:
                    raise KeyProblem("is the same as another drone's", "drones", number, key)
        if any(drone.client for drone in self.drones) and len(self.link_key or "") < 16:
            raise KeyProblem("a Client on its own machine needs a shared key of at least 16 characters", "link_key")
        return self

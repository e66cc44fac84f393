"""Reads a run back from its log, as far as the log goes."""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mcap.exceptions import McapError
from mcap.records import Channel, Message
from mcap.stream_reader import StreamReader
from zstandard import ZstdError

from argus_core.model.base import FORMAT_VERSION
from argus_core.model.errors import InputError
from argus_core.record.log import RUN

Json = dict[str, Any]


class StoredRun:
    def __init__(self, source: Path) -> None:
        """`source` is a run's folder, or its log."""
        self.path = source / "run.mcap" if source.is_dir() else source
        if not self.path.is_file():
            raise InputError(f"{self.path}: no such file; give the folder that `argus run -o` wrote")
        header = next((message for _, message in self.messages(RUN)), None)
        if header is None:
            raise InputError(f"{self.path}: is not an Argus run log, or was cut off before it began")
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: format {header['format_version']} is newer than this Argus reads; upgrade Argus"
            )
        self.header: Json = header
        self.world: Json = header["world"]
        self.versions: Json = header["versions"]

    @property
    def drone_names(self) -> list[str]:
        fleet = self.world["fleet"]
        return [f"d{number}" for number in range(fleet.get("size", len(fleet["pads"])))]

    @property
    def camera_names(self) -> list[str]:
        """The drones', and then those on the ground."""
        return self.drone_names + [camera["id"] for camera in self.world.get("cameras", ())]

    def messages(self, *prefixes: str) -> Iterator[tuple[str, Json]]:
        """Topics and messages in order, one at a time. A log cut off by a kill just ends early."""
        topics: dict[int, str] = {}
        with self.path.open("rb") as file:
            try:
                for record in StreamReader(file, validate_crcs=True).records:
                    if isinstance(record, Channel):
                        topics[record.id] = record.topic
                    elif isinstance(record, Message) and topics[record.channel_id].startswith(prefixes):
                        yield topics[record.channel_id], json.loads(record.data)
            except (McapError, ZstdError, struct.error, ValueError):
                return

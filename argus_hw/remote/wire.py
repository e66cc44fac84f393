"""The link between machines: UDP datagrams that carry the world's key as a signature, and cannot be replayed."""

import base64
import contextlib
import dataclasses
import hmac
import json
import secrets
import socket
import struct
import zlib
from typing import Any

import numpy as np

from argus_core.link.messages import Claim, Order, Status
from argus_core.model.goal import Goal
from argus_core.model.signals import Command, Exchange, Fix, Look, Navdata, Phase
from argus_core.model.vocabulary import Activity
from argus_core.perception.estimates import Estimates
from argus_core.perception.face_ties import Portrait
from argus_hw.runtime.checks import Check

_RECORDS = {
    kind.__name__: kind
    for kind in (Order, Status, Goal, Claim, Portrait, Estimates, Fix, Navdata, Exchange, Check, Look)
}
_HEADER = struct.Struct("<8s8sQ")  # the sender's session, the receiver's as the sender knows it, a counter
_SIGNATURE = 32


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"$": "array", "of": [value.shape, value.ravel().tolist()]}
    if isinstance(value, bytes):
        return {"$": "bytes", "of": base64.b64encode(value).decode()}
    if isinstance(value, Phase):
        return {"$": "phase", "of": int(value)}
    if isinstance(value, Activity):
        return {"$": "activity", "of": value}
    if isinstance(value, Command):
        return {"$": "command", "of": [_plain(field) for field in (value.camera_yaw, *value)]}
    if type(value).__name__ in _RECORDS:
        fields = (
            value if isinstance(value, tuple) else [getattr(value, field.name) for field in dataclasses.fields(value)]
        )
        return {"$": type(value).__name__, "of": [_plain(field) for field in fields]}
    if isinstance(value, tuple | list):
        return {"$": "tuple", "of": [_plain(item) for item in value]}
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(tagged: dict[str, Any]) -> Any:
    kind, content = tagged["$"], tagged["of"]
    if kind == "array":
        return np.array(content[1], float).reshape(content[0])
    if kind == "command":
        return Command(*content[1:])._replace(camera_yaw=content[0])
    simple: dict[str, Any] = {"bytes": base64.b64decode, "phase": Phase, "activity": Activity, "tuple": tuple}
    return simple[kind](content) if kind in simple else _RECORDS[kind](*content)


class Channel:
    """One end. Without a `peer`, it answers whoever last proved to hold the key."""

    def __init__(self, link: socket.socket, key: str, peer: tuple[str, int] | None = None) -> None:
        self._socket = link
        self._key = key.encode()
        self._peer = peer
        self._answers = peer is None
        self._session = secrets.token_bytes(8)
        self._peer_session = bytes(8)
        self._sent = self._received = 0
        link.setblocking(False)

    def send(self, *message: Any) -> None:
        self._sent += 1
        body = _HEADER.pack(self._session, self._peer_session, self._sent) + zlib.compress(
            json.dumps(_plain(message)).encode(), 1
        )
        with contextlib.suppress(OSError):  # a lost datagram is the link's normal way of failing
            if self._peer:
                self._socket.sendto(hmac.digest(self._key, body, "sha256") + body, self._peer)

    def receive(self) -> list[tuple[Any, ...]]:
        messages = []
        for _ in range(1000):  # a flood must not hold up the control loop
            try:
                data, sender = self._socket.recvfrom(65536)
            except OSError:
                break
            signature, body = data[:_SIGNATURE], data[_SIGNATURE:]
            if len(body) < _HEADER.size or not hmac.compare_digest(signature, hmac.digest(self._key, body, "sha256")):
                continue
            session, addressed_to, counter = _HEADER.unpack_from(body)
            is_current = addressed_to == self._session
            if self._received and (session != self._peer_session or counter <= self._received):
                continue
            self._peer_session = session
            self._peer = sender if self._answers else self._peer
            if is_current:
                self._received = counter
                with contextlib.suppress(KeyError, TypeError, ValueError, zlib.error):  # from another version of Argus
                    messages.append(json.loads(zlib.decompress(body[_HEADER.size :]), object_hook=_rebuilt))
        return messages

    def close(self) -> None:
        self._socket.close()

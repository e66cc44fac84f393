"""One address, and the thread that serves every vehicle behind it."""

import contextlib
import time

from argus_core.model.hardware import Hardware
from argus_hw.mavlink.codec import Codec
from argus_hw.mavlink.driver import Driver
from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.ports import Peer, open_port
from argus_hw.runtime.worker import Worker

PERIOD = 0.02  # [s]


class Link:
    def __init__(self, address: str, hardware: Hardware) -> None:
        self.address, self._station_id = address, hardware.station_id
        self._port = open_port(address)
        self.codec = Codec(hardware.station_id, hardware.signing_secret)
        self._drivers: dict[int, Driver] = {}
        self._peers: dict[int, Peer] = {}
        self.autopilots_heard: frozenset[int] = frozenset()
        self.has_namesake = False  # whether another ground station uses our id
        self._worker = Worker("mavlink", self._run)
        self._worker.start()

    def attach(self, system_id: int, driver: Driver) -> None:
        self._drivers = self._drivers | {system_id: driver}  # replaced whole, since the thread is reading it

    def close(self) -> None:
        self._worker.close()
        self._port.close()

    def _run(self) -> None:
        due = time.monotonic()
        while not self._worker.stopping.is_set():
            if (now := time.monotonic()) >= due:
                due = max(due + PERIOD, now)
                self._transmit()
            try:
                data, sender = self._port.read(max(0.0, due - time.monotonic()))
            except OSError:  # a radio comes and goes, and the loop must not
                time.sleep(PERIOD)
                continue
            for message in self.codec.unpack(data, self._port.keeps_boundaries):
                self._route(message, sender)

    def _transmit(self) -> None:
        for system_id, driver in self._drivers.items():
            for message in driver.tick():
                self._send(message, system_id)

    def _send(self, message: Message, system_id: int) -> None:
        with contextlib.suppress(OSError):
            self._port.write(self.codec.pack(message), self._peers.get(system_id))

    def _route(self, message: Message, sender: Peer) -> None:
        system_id = message.get_srcSystem()
        if message.get_type() == "HEARTBEAT":
            self.has_namesake |= system_id == self._station_id and message.type == mav.MAV_TYPE_GCS
            if message.autopilot != mav.MAV_AUTOPILOT_INVALID:
                self.autopilots_heard |= {system_id}
        # A gimbal or a camera shares its vehicle's id, and has a mode and an armed flag of its own.
        if message.get_srcComponent() == mav.MAV_COMP_ID_AUTOPILOT1 and system_id in self._drivers:
            self._peers[system_id] = sender
            for answer in self._drivers[system_id].hear(message):
                self._send(answer, system_id)

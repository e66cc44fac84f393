"""One AR.Drone 2.0: a 30 ms command loop that repeats each wish until navdata confirms it."""

import contextlib
import math
import select
import socket
import time
from collections.abc import Mapping
from typing import Any

from argus_core.model.hardware import HardwareDrone
from argus_core.model.signals import Command, Navdata, Phase
from argus_hw.ardrone import units
from argus_hw.ardrone.library import at
from argus_hw.ardrone.navdata import Packet, parse_navdata
from argus_hw.runtime.realtime import STALE_COMMAND
from argus_hw.runtime.worker import Worker, address_of_drone

PERIOD = 0.03
WAKE_UP = b"\x01\x00\x00\x00"
SILENCE = 1.0  # [s] without navdata, before starting over
RESEND = 0.3  # [s] without an acknowledgement
TOGGLE_CYCLES = 4  # for which the emergency bit is held, so that one lost packet does not lose the edge


class Driver:
    def __init__(self, address: HardwareDrone, configuration: Mapping[str, str], land_after: float) -> None:
        """If no command comes for `land_after` seconds, the drone is landed."""
        self._host = address_of_drone(str(address.host))
        self._address = address
        self._configuration = configuration
        self._land_after = land_after
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._command = Command(), time.monotonic()
        self._start_over()
        self._woken_at = self._toggled_at = -math.inf
        self._trims = self._toggle_cycles = 0
        self._wanted_emergency: bool | None = None
        self.packet: Packet | None = None
        self.packet_at = -math.inf
        self.navdata: Navdata | None = None  # timed on the monotonic clock
        self.grounded = False  # for good: no later command makes it fly
        self._worker = Worker(f"drone-{address.host}", self._run)
        self._worker.start()

    @property
    def is_ready(self) -> bool:
        return not self._unsent and self.navdata is not None and time.monotonic() - self.navdata.time < SILENCE

    @property
    def is_armed(self) -> bool:
        return self.is_ready and not self._trims and self._wanted_emergency is None

    def command(self, command: Command) -> None:
        self._command = command, time.monotonic()

    def arm(self) -> None:
        """Clear an emergency, and take the present attitude as level. Both happen only on the ground."""
        self._wanted_emergency, self._trims = False, 5

    def cut_motors(self) -> None:
        self.grounded, self._wanted_emergency = True, True

    def close(self) -> None:
        self._worker.close()
        self._socket.close()

    def _run(self) -> None:
        due = time.monotonic()
        while not self._worker.stopping.is_set():
            with contextlib.suppress(OSError):  # Wi-Fi comes and goes, and the loop must not
                if (now := time.monotonic()) >= due:
                    due = max(due + PERIOD, now)
                    self._transmit(now)
                if select.select([self._socket], [], [], max(0.0, due - time.monotonic()))[0]:
                    self._receive(*self._socket.recvfrom(8192))

    def _receive(self, data: bytes, sender: tuple[str, int]) -> None:
        packet, now = parse_navdata(data), time.monotonic()
        if packet is None or sender != (self._host, self._address.navdata_port):
            return
        may_restart = now - self.packet_at > SILENCE or packet.state.com_watchdog_mask
        if self.packet is None or packet.sequence > self.packet.sequence or may_restart:
            self.packet, self.packet_at = packet, now
            before = self.navdata.phase if self.navdata else Phase.LANDED
            self.navdata = (
                units.to_navdata(packet, now, before, self._command[0].fly and not self.grounded) or self.navdata
            )
            if packet.state.navdata_bootstrap and not self._unsent:  # it has rebooted
                self._start_over()

    def _start_over(self) -> None:
        self._sequence = 0
        self._unsent = list(self._configuration)
        self._sent_at = -math.inf
        self._is_heard = False  # whether the drone has acknowledged anything since

    def _transmit(self, now: float) -> None:
        if now - self.packet_at > SILENCE and now - self._woken_at > RESEND:
            self._woken_at = now
            self._start_over()
            self._socket.sendto(WAKE_UP, (self._host, self._address.navdata_port))
        state = self.packet.state if self.packet and now - self.packet_at <= SILENCE else None
        commands = [*(self._housekeeping(state, now) if state else ()), *self._flight(state, now)]
        datagram = b"".join(command._pack(self._sequence + 1 + number) for number, command in enumerate(commands))
        self._sequence += len(commands)
        self._socket.sendto(datagram, (self._host, self._address.command_port))

    def _housekeeping(self, state: Any, now: float) -> list[Any]:
        commands = [at.COMWDG()] if state.com_watchdog_mask else []
        is_waiting = self._sent_at > -math.inf
        if self._unsent and not self._is_heard and now - max(self._sent_at, self._woken_at) > RESEND:
            # The drone may still be counting from an earlier program's commands.
            self._sequence, self._woken_at = 0, now
        if state.command_mask:
            if is_waiting:
                self._unsent = self._unsent[1:]
                self._sent_at = -math.inf
                self._is_heard = True
            commands.append(at.CTRL(at.CTRL.mode.ACK_CONTROL_MODE, 0))
        elif self._unsent and now - self._sent_at > RESEND:
            self._sent_at = now
            commands.append(at.CONFIG_IDS(*units.CONFIG_IDS.values()))
            commands.append(at.CONFIG(self._unsent[0], self._configuration[self._unsent[0]]))
        if self._trims and not self._unsent and not state.emergency_mask:
            self._trims -= 1
            if not state.fly_mask:
                commands.append(at.FTRIM())
        return commands

    def _flight(self, state: Any, now: float) -> list[Any]:
        command, given_at = self._command
        is_aloft = self.navdata is not None and not self.navdata.phase.is_down
        self.grounded |= command.fly and now - given_at > self._land_after
        fly = command.fly and not self.grounded and (is_aloft or self.is_armed)
        # Until the limits are confirmed, a stick means an unknown tilt.
        steering = fly and now - given_at < STALE_COMMAND and not self._unsent
        bits = at.REF.input.start * fly | at.REF.input.select * self._emergency_bit(state, now)
        return [at.REF(bits), units.to_pcmd(command) if steering else units.HOVER]

    def _emergency_bit(self, state: Any, now: float) -> bool:
        """The bit flips the emergency either way, so it is raised only while the last word from the drone is wrong."""
        if self._toggle_cycles:
            self._toggle_cycles, self._toggled_at = self._toggle_cycles - 1, now
            return True
        if (
            self._wanted_emergency is not None
            and self.packet is not None
            and self.packet_at > self._toggled_at + RESEND
        ):
            if bool(self.packet.state.emergency_mask) == self._wanted_emergency:
                self._wanted_emergency = None
            elif state or self._wanted_emergency:
                self._toggle_cycles = TOGGLE_CYCLES
        return False

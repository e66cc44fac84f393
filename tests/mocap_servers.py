"""What the motion-capture tests share: settings, recorded packets, and servers on loopback."""

import socket
import threading
import time
from contextlib import closing, contextmanager, suppress

import numpy as np
from emulation import free_port
from helpers import shared

from argus_core.model.arrays import TargetPoses
from argus_core.model.hardware import Mocap
from argus_core.model.signals import Fix, Report
from argus_hw.tracking.mocap import open_mocap
from argus_sim.emulator.natnet import NatNetServer

REPORT = Report(9.98, TargetPoses(("ann",), np.array([[4, 5, -1, 0.5]])), {0: Fix(9.98, 1, 2, 0.5)}, heights={0: 3})


def mocap(kind="optitrack", **keys):
    return Mocap(kind=kind, host="127.0.0.1", port=free_port(), **keys)


def real(name):
    return shared(f"data/natnet/{name}_v3.bin").read_bytes()


def eventually(condition, meanwhile=lambda: None):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        meanwhile()
        time.sleep(0.02)


@contextmanager
def replaying(settings, info, frame, models=None):
    """A server that answers with recorded packets, to whoever asks."""
    answers, stopping = {0: info, 4: models or real("modeldef_packet"), 10: frame}, threading.Event()

    def serve():
        while not stopping.is_set():
            with suppress(TimeoutError):
                request, client = server.recvfrom(99)
                server.sendto(answers[request[0]], client)

    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind((settings.host, settings.port))
        server.settimeout(0.05)
        (thread := threading.Thread(target=serve)).start()
        try:
            with closing(open_mocap(settings, ["d0"], ())) as source:
                yield source
        finally:
            stopping.set()
            thread.join()


def packets_of(version):
    sent = []
    with closing(NatNetServer(mocap(), ["d0"], version)) as server:
        server._clients, server._send = {"anyone": 0}, lambda packet, _: sent.append(packet)
        server.send(REPORT, 10)
        return server._server_info(), server._models(), sent[0]

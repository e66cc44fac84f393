"""Starts `argus emulate` on free loopback ports."""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import count

from helpers import ARGUS, CAMERA, box, person, write

import argus_core

# Each worker has a range of its own, below the ports that the system hands out.
_ports = count(21000 + 500 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]))


def free_port():
    for port in _ports:
        with socket.socket() as stream, socket.socket(type=socket.SOCK_DGRAM) as datagram:
            try:
                stream.bind(("127.0.0.1", port))
                datagram.bind(("127.0.0.1", port))
            except OSError:
                continue
            return port
    raise AssertionError


def drone_address(**more):
    return {
        "host": "127.0.0.1",
        "navdata_port": free_port(),
        "video_port": free_port(),
        "command_port": free_port(),
        **more,
    }


def vehicle_address(system_id=1, **more):
    return {"mavlink": f"udpin://127.0.0.1:{free_port()}", "system_id": system_id, **more}


def hardware(*drones):
    return {
        "drones": list(drones),
        "overhead_camera": f"http://127.0.0.1:{free_port()}/video.cgi",
        "tracker_feed": f"127.0.0.1:{free_port()}",
    }


def small_world(tmp_path, **keys):
    """One drone on a tracker feed: light enough for several to fly at once."""
    world = {
        "backend": "hardware",
        "camera": CAMERA,
        "targets": [person("a", 0, 0, 0)],
        "area": box(-2, -6, 10, 6)["points"],
        "fleet": {"pads": [[6, -1]], "altitude": 1.2, "max_speed": 1},
        "safety": {"lost_timeout": 2},
        "duration": 60,
        "front": {"rate_hz": 2},
        "hardware": hardware(drone_address()),
    }
    return write(tmp_path / "world.json", world | keys)


def x500_world(tmp_path, *vehicles, **keys):
    """Each has a person of its own to look at."""
    vehicles = vehicles or [vehicle_address()]
    rows = [12 * number for number in range(len(vehicles))]
    scene = {
        "targets": [person(f"p{y}", 0, y, 180 * (y > 0)) for y in rows],
        "area": box(-12, -6, 12, rows[-1] + 6)["points"],
        "fleet": {"airframe": "x500", "pads": [[-6 if y else 6, y - 1] for y in rows], "max_speed": 2},
        "strategy": "periodic",
        "hardware": hardware(*vehicles) | keys.pop("hardware", {}),
    }
    return small_world(tmp_path, **scene | keys)


@contextmanager
def started(*arguments, **options):
    """A command that says `ready`, stopped when the block ends."""
    with subprocess.Popen([*ARGUS, *map(str, arguments)], stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            yield process
        finally:
            process.terminate()


class Truth:
    def __init__(self, path):
        self._address = argus_core.load_world(path).hardware.overhead_camera.split("/")[2]

    def __call__(self):
        connection = HTTPConnection(self._address, timeout=20)
        connection.request("GET", "/truth")
        with connection.getresponse() as response:
            return json.load(response)

    def wait_until(self, condition, seconds=240):
        """It holds of every drone."""
        deadline = time.monotonic() + seconds
        while not all(map(condition, self()["drones"])):
            assert time.monotonic() < deadline
            time.sleep(0.1)

    def wait_for_flight(self):
        self.wait_until(lambda drone: drone["pose"][2] > 1)

    def assert_landed_gently(self):
        truth = self()
        assert truth["collisions"] == []
        assert not any(drone["flying"] or drone.get("bad_sticks") for drone in truth["drones"])


def flying(path, folder, *flags, **options):
    command = [*ARGUS, "run", path, "-o", folder, "--yes", *flags]
    return subprocess.Popen(command, **{"stdout": subprocess.DEVNULL} | options)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


@contextmanager
def emulated(path, *flags):
    with started("emulate", path, *flags):
        yield Truth(path)

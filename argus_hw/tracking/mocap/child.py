"""The child process: a line of JSON for each frame. It imports nothing of Argus, so it starts again quickly."""

import json
import os
import signal
import sys
import time
from importlib import import_module
from typing import Any, TextIO

CONNECTING, SILENCE = 5, 2  # [s] after which an alarm ends it, even in the library's own code or without a parent
Pose = tuple[list[float], list[float]]  # a position, and a quaternion as x, y, z, w


def relay(kind: str, options: dict[str, str], rate: float, parent: TextIO) -> None:
    signal.alarm(CONNECTING)
    system, sent_at = import_module("motioncapture").connect(kind, options), 0.0
    unsent: dict[str, Pose] = {}
    while True:
        system.waitForNextFrame()
        now = time.monotonic()
        is_due = now - sent_at >= 0.8 / rate
        if kind == "vrpn":
            # Its client only polls, server or no server, and gives just the bodies that came since its last poll.
            if arrived := _poses(system):
                signal.alarm(SILENCE)
            unsent |= arrived
            is_due = is_due and bool(unsent)
        else:
            signal.alarm(SILENCE)
            unsent = _poses(system) if is_due else {}
        if is_due:
            print(json.dumps([(name, *pose) for name, pose in unsent.items()]), file=parent, flush=True)
            unsent, sent_at = {}, now


def _poses(system: Any) -> dict[str, Pose]:
    """Copies, since the library's bodies point into memory that it frees when it is next asked."""
    return {
        name: (body.position.tolist(), [float(getattr(body.rotation, axis)) for axis in "xyzw"])
        for name, body in system.rigidBodies.items()
    }


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "w") as pipe:
        os.dup2(2, 1)  # the library prints too
        try:
            relay(sys.argv[1], json.loads(sys.argv[2]), float(sys.argv[3]), pipe)
        except (ImportError, RuntimeError, ValueError) as error:
            print(json.dumps(str(error)), file=pipe)

"""The child process: a line of JSON for each frame. It imports nothing of Argus, so it starts again quickly."""

import json
import os
import signal
import sys
import time
from importlib import import_module
from typing import TextIO

CONNECTING, SILENCE = 5, 2  # [s] after which an alarm ends it, even in the library's own code or without a parent


def relay(kind: str, options: dict[str, str], rate: float, parent: TextIO) -> None:
    signal.alarm(CONNECTING)
    system, sent_at = import_module("motioncapture").connect(kind, options), 0.0
    while True:
        system.waitForNextFrame()
        signal.alarm(SILENCE)
        if (now := time.monotonic()) - sent_at >= 0.8 / rate:
            sent_at = now
            bodies = [
                (name, body.position.tolist(), [float(getattr(body.rotation, axis)) for axis in "xyzw"])
                for name, body in system.rigidBodies.items()
            ]
            print(json.dumps(bodies), file=parent, flush=True)


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "w") as pipe:
        os.dup2(2, 1)  # the library prints too
        try:
            relay(sys.argv[1], json.loads(sys.argv[2]), float(sys.argv[3]), pipe)
        except (ImportError, RuntimeError, ValueError) as error:
            print(json.dumps(str(error)), file=pipe)

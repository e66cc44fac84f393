"""A detector in a process of its own. On a thread, one that held the interpreter's lock would delay control steps."""

import os
import pickle
import signal
import subprocess
import sys
import weakref
from contextlib import suppress
from typing import IO, Any

from argus_core.formats.detectors import detector_named
from argus_core.model.errors import ArgusError, FlightError
from argus_core.model.signals import Frame
from argus_core.perception.detectors.detections import detections_in

NICENESS = 5


class DetectorProcess:
    def __init__(self, name: str) -> None:
        paths = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}  # a user's package is where it was
        self._child = subprocess.Popen(
            [sys.executable, "-m", __name__, name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | paths,
        )
        weakref.finalize(self, _end, self._child)

    def detect(self, frame: Frame) -> list[dict[str, Any]]:
        assert self._child.stdin and self._child.stdout
        with suppress(OSError):  # its last words say why it has gone
            _send(frame, self._child.stdin)
        try:
            answer = pickle.load(self._child.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise FlightError(f"the detector ended, with status {self._child.wait()}") from None
        if isinstance(answer, ArgusError):
            raise answer
        return [{"box": box, "keypoints": points, "face": face} for box, points, face in zip(*answer, strict=True)]


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _end(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    with suppress(OSError), child:
        pass


def _serve(name: str, frames: IO[bytes], answers: IO[bytes]) -> None:
    try:
        detector = detector_named(name, is_live=True)
        while True:
            _send(detections_in(pickle.load(frames), detector), answers)
    except ArgusError as error:
        _send(error, answers)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C lands the fleet, which must still see while it does
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    with suppress(EOFError, BrokenPipeError), os.fdopen(os.dup(1), "wb") as pipe:
        os.dup2(2, 1)  # a detector may print
        _serve(sys.argv[1], sys.stdin.buffer, pipe)

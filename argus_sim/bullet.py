"""PyBullet, imported quietly, with one client for each world."""

import importlib
import os
import sys
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from argus_core.model.errors import InputError


@contextmanager
def _silenced(descriptor: int) -> Iterator[None]:
    """PyBullet prints its build time from C, which would spoil one-line error messages."""
    saved = os.dup(descriptor)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, descriptor)
        yield
    finally:
        os.dup2(saved, descriptor)
        os.close(saved)
        os.close(nowhere)


with _silenced(2):
    pybullet: Any = importlib.import_module("pybullet")


class Bullet:
    """PyBullet's functions, bound to a physics server of their own."""

    def __init__(self, gui: bool = False) -> None:
        if gui and sys.platform == "linux" and not os.environ.get("DISPLAY"):
            raise InputError("--gui needs a display, and DISPLAY is not set; open the report instead")
        self.client: int = pybullet.connect(pybullet.GUI if gui else pybullet.DIRECT)
        # Copies of an environment are dropped without being closed, and each has a server.
        self._disconnect = weakref.finalize(self, _disconnect, self.client)

    def __reduce__(self) -> str:
        raise TypeError("a copy would share its physics server with the original")

    def __getattr__(self, name: str) -> Any:
        function = partial(getattr(pybullet, name), physicsClientId=self.client)
        setattr(self, name, function)
        return function

    def close(self) -> None:
        """Only once: a new world may since have been given the same client number."""
        self.client = -1
        self._disconnect()


def _disconnect(client: int) -> None:
    with suppress(pybullet.error):  # the user closed the window
        pybullet.disconnect(client)

"""The two promises: what users wrote and stored with each release still works."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from helpers import ROOT, Flight, world

from argus_core.mission.backend import Truth
from argus_core.model.signals import Command

PUBLIC = {
    "argus_core": "load_scene load_world load_plan save_plan solve tour check run Scene World Plan RunResult "
    "Briefing Situation Goal Strategy ArgusError InputError FlightError",
    "argus_core.conformance": "check_backend",
    "argus_core.mission.backend": "Backend Background OnBoardComputer Result Truth done_at_once open_backend",
    "argus_core.model.signals": "TICK Command Fix Frame Navdata Observation OnBoard Phase Report Sightings",
    "argus_sim.envs.fleet": "FleetTrackingEnv",
    "argus_sim.learning.export": "export_policy",
}


@pytest.mark.parametrize("release", sorted((ROOT / "tests/released").iterdir()), ids=lambda path: path.name)
def test_a_released_program_runs_on_its_stored_files(release):
    done = subprocess.run([sys.executable, release / "program.py"], capture_output=True, text=True, timeout=900)
    assert (done.returncode, done.stdout) == (0, "the released program and files work\n"), done.stderr


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_is_where_it_was(module):
    assert [name for name in PUBLIC[module].split() if not hasattr(import_module(module), name)] == []


class Unpacking:
    """An outside backend that knows the signals by their length and order."""

    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        return getattr(self.inner, name)

    def step(self, commands):
        assert np.array(commands).shape[1] == 7
        self.inner.step([Command(a, b, c, d, e, f, g) for a, b, c, d, e, f, g in commands])

    def truth(self):
        truth = self.inner.truth()
        return Truth(truth.drones.reshape(-1, 8), truth.targets, truth.contacts)


@pytest.mark.parametrize("airframe", ["ardrone2", "x500"])
def test_a_backend_that_unpacks_the_released_command_still_flies(airframe):
    flight = Flight(world(fleet={"pads": [[8, -4]], "airframe": airframe}, score_from=15), Unpacking)
    flight.assert_safe()
    assert flight.result.coverage == 1

import gc
import os
from pathlib import Path

import loopback_only  # noqa: F401
import nudge  # noqa: F401
import pytest
from helpers import PLAZA_SHORT, TOO_SLOW_FOR_QUICK
from hypothesis import settings

import argus_core

os.environ["PYTHONPATH"] = str(Path(__file__).parent / "guard")
gc.set_threshold(20_000, 20, 50)  # with Numba and PyTorch loaded, a full collection takes most of a second
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the first test of each file")


def pytest_collection_modifyitems(config, items):
    """The quick tests are chosen by a rule, so that a new file is among them as soon as it is written."""
    if not config.getoption("quick"):
        return
    first_of_file = {}
    for item in items:
        is_on_the_real_clock = item.get_closest_marker("realtime") or item.get_closest_marker("alone")
        if not is_on_the_real_clock and item.originalname not in TOO_SLOW_FOR_QUICK:
            first_of_file.setdefault(item.path, item)
    config.hook.pytest_deselected(items=[item for item in items if item is not first_of_file.get(item.path)])
    items[:] = first_of_file.values()


@pytest.fixture(scope="session")
def plaza_run(tmp_path_factory):
    """The folder of a short run with a fault in it, and its result."""
    folder = tmp_path_factory.mktemp("runs") / "plaza"
    return folder, argus_core.run(argus_core.load_world("plaza", PLAZA_SHORT), folder)


@pytest.fixture
def bench():
    """Makes benches, and closes their physics."""
    from wired_vehicle import WiredVehicle

    made = []
    yield lambda *arguments, **options: made.append(WiredVehicle(*arguments, **options)) or made[-1]
    for each in made:
        each.twin.close()

"""The invariants, in the worlds that once broke them and in a sample of generated ones."""

import shutil

import invariants
import pytest
import yaml
from any_world import load_keys, loaded
from helpers import ROOT, box, person, world
from invariants import fly_and_check
from shrinking import shrunk

import argus_core
from argus_core.model.obstacles import Zone

UNSAFE = sorted(ROOT.glob("tests/worlds/unsafe/*.yaml"))
SHRUNK = sorted(ROOT.glob("tests/worlds/shrunk/*.yaml"))
ONCE_BROKEN = {
    12: "cornered as it sinks beside a low wall",
    17: "lands beside a parked drone and a wall",
    26: "pushed over the edge by other drones",
    57: "a battery is swapped during a spin-up",
    95: "its doubt keeps it from a pad near a wall",
    191: "cut off before anyone has walked",
    243: "a bystander keeps it up until its battery is empty",
    283: "someone sets off across the pad",
    372: "flies fast along the edge",
    401093: "sags onto a roof",
    403769: "a parked drone bars a corridor to one that drifts",
    404025: "cut off in a crowd before anyone new has come",
    403793: "gives up a blind landing just above the ground",
    403905: "cordons bar the way across a room",
}


def test_the_checker_finds_each_kind_of_breach(tmp_path):
    """A sound flight is held against rules that it was not flown by."""
    keys = {"targets": [person("a", 0, 0, 0), person("b", 0, 30, 0)], "fleet": {"pads": [[8, 0], [8, 30]]}}
    result = argus_core.run(flown := world(**keys, duration=12), tmp_path)
    assert invariants.check(flown, tmp_path).breaches == []
    stricter = world(**keys, area=box(7, -1, 9, 31)["points"])
    stricter = stricter.model_copy(update={"no_fly": (Zone(points=box(6, -2, 10, 2)["points"]),)})
    stricter = stricter.model_copy(
        update={"safety": stricter.safety.model_copy(update={"ceiling": 2, "separation": 40, "stand_off": 9})}
    )
    lie = result.model_copy(update={"collisions": 1, "left_early": {"d0": "sensor fault"}})
    (tmp_path / "summary.json").write_text(lie.model_dump_json())
    found = {breach.invariant for breach in invariants.check(stricter, tmp_path).unexcused}
    assert found == {"stand-off", "separation", "area", "no-fly", "ceiling", "grounded", "summary"}


@pytest.mark.parametrize("path", UNSAFE, ids=lambda path: path.stem)
def test_a_world_that_broke_an_invariant_holds_them_all(path):
    outcome = fly_and_check(argus_core.load_world(path))
    assert outcome.unexcused == []
    assert outcome.result.drones_flown


@pytest.mark.parametrize("seed", [*ONCE_BROKEN, *range(1000, 1010)])
def test_a_generated_world_holds_them(seed, tmp_path):
    assert fly_and_check(loaded(seed, tmp_path)).unexcused == []


@pytest.mark.parametrize("seed", range(1000, 1005))
def test_a_generated_network_of_cameras_holds_them(seed, tmp_path):
    assert fly_and_check(loaded(seed, tmp_path, network=True)).unexcused == []


@pytest.mark.parametrize("path", SHRUNK, ids=lambda path: path.stem)
def test_a_shrunk_failure_holds_them(path, tmp_path):
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    assert fly_and_check(load_keys(yaml.safe_load(path.read_text()), tmp_path)).unexcused == []


def test_shrinking_keeps_only_what_a_failure_needs():
    keys = {
        "duration": 60,
        "events": [{"at": 1}, {"at": 2}],
        "twin": {"wind": [1, 2], "gusts": 1},
        "link": {"loss": 0.1},
    }

    def fails(tried):
        return (
            {"at": 2} in tried.get("events", []) and "wind" in tried.get("twin", {}) and tried.get("duration", 0) > 20
        )

    assert shrunk(keys, fails) == {"duration": 30, "events": [{"at": 2}], "twin": {"wind": [1, 2]}}

import numpy as np
import pytest
from common import scattered_scene
from helpers import box, person, solved
from scipy.spatial import KDTree

import argus_core
from argus_core.coverage.layout import lay_out
from argus_core.solver import pipeline
from argus_core.solver.city import bounding, mending
from argus_core.solver.city.tiles import tile_of

TOWN = scattered_scene(600, 200, seed=0, max_range=12) | {"clearance": 0.2}
TOWN["targets"].append(person("shut in", 300, 300, 0))
TOWN["obstacles"] = [{"points": [[-9, 101.3], [209, 99.1]]}, box(299, 299, 301, 301)]


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(mending, "TILE_TARGETS", 200)
    monkeypatch.setattr(bounding, "TILE_TARGETS", 200)


@pytest.fixture(scope="module")
def whole():
    return solved(TOWN, bound=True)


def test_tiles_cost_few_cameras_and_their_bounds_add_up(whole, small_tiles, monkeypatch):
    monkeypatch.setattr(pipeline, "TILED_FROM", 0)
    tiled = solved(TOWN, bound=True)
    assert tiled.uncovered == whole.uncovered != ()
    assert 0.95 * whole.lower_bound <= tiled.lower_bound <= len(whole.cameras)
    assert len(tiled.cameras) <= 1.03 * len(whole.cameras)  # with tiles a twentieth of their real size
    monkeypatch.setattr(mending, "SEAM", 0)
    assert len(argus_core.solve(argus_core.Scene.model_validate(TOWN)).cameras) > len(tiled.cameras)


def test_dask_gives_the_plan_that_one_process_does(small_tiles, monkeypatch):
    scene = argus_core.Scene.model_validate(TOWN)
    spread = argus_core.solve(scene, workers=1)
    monkeypatch.setattr(pipeline, "TILED_FROM", 0)
    assert spread.cameras == argus_core.solve(scene).cameras
    with pytest.raises(argus_core.InputError, match="for method auto"):
        argus_core.solve(scene, "bcpf", workers=1)


def test_a_tile_holds_its_surroundings_and_no_more():
    layout = lay_out(argus_core.Scene.model_validate(scattered_scene(4000, 1000, seed=0, max_range=10)))
    own = np.flatnonzero(np.hypot(*layout.faces[:, :2].T) < 100)
    to_own = KDTree(layout.faces[own, :2]).query
    in_tile, in_scene = (to_own(each.occluders[:, :2])[0] for each in (tile_of(layout, own).layout, layout))
    assert (in_tile < 20).sum() == (in_scene < 20).sum()
    assert in_tile.max() < 45

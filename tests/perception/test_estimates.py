import numpy as np
import pytest

from argus_core.model.arrays import TargetPoses
from argus_core.perception.estimates import TargetFilter


def test_the_filter_undoes_swapped_ids_and_bridges_misses():
    tracks, random = TargetFilter(0.05), np.random.default_rng(0)
    for step in range(50):
        rows = np.array([[0.1 * step, 0, 0, 0.5], [2, 1.2, 1, 0.5]])
        rows[:, :3] += random.normal(0, 0.05, (2, 3))
        count = 1 if step in (30, 31, 32) else 2
        tracks.update(step / 10, TargetPoses((("a", "b") if step < 20 else ("b", "a"))[:count], rows[:count]))
    believed = tracks.at(5.0)
    assert believed.ids == ("a", "b")
    assert believed.still.tolist() == [False, True]
    assert believed.poses[:, :2] == pytest.approx(np.array([[5, 0], [2, 1.2]]), abs=0.12)
    assert believed.velocities[0] == pytest.approx([1, 0], abs=0.3)
    tracks.update(8.0, TargetPoses.none())
    assert tracks.at(8.0).ids == ()

import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

from argus_core.geometry.index import boxes_near, index_segments
from argus_core.geometry.routes import capsules, find_route
from argus_core.geometry.segments import ring_segments
from argus_core.geometry.sorting import order_of


@given(st.integers(0, 999), st.integers(0, 300), st.sampled_from([2, 30, 10**9]))
def test_kernels_sort_as_numpy_does(seed, count, kinds):
    keys = np.random.default_rng(seed).integers(kinds, size=count).astype(float)
    keys[keys == 1] = np.inf
    assert order_of(keys).tolist() == np.argsort(keys, kind="stable").tolist()


@given(st.integers(0, 999), st.floats(0.5, 50))
def test_the_index_finds_each_box_once(seed, cell):
    random = np.random.default_rng(seed)
    grid = index_segments(random.uniform(0, 40, (50, 4)), cell)
    x, y, radius = random.uniform(0, 45, 3)
    meets = (grid.boxes[:, :2] <= (x + radius, y + radius)) & (grid.boxes[:, 2:] >= (x - radius, y - radius))
    assert sorted(boxes_near(grid, x, y, radius)) == np.flatnonzero(meets.all(axis=1)).tolist()


@given(st.integers(0, 999))
def test_routes_keep_their_distance(seed):
    walls = np.random.default_rng(seed).uniform(2, 18, (5, 4))
    route = shapely.LineString([(0, 0), *find_route(capsules(walls, 0.7), (0, 0), (20, 20))])
    assert route.coords[-1] == (20, 20)
    assert route.distance(shapely.MultiLineString(walls.reshape(-1, 2, 2).tolist())) > 0.69
    assert route.length < 45


def test_there_is_no_route_into_a_closed_room():
    assert find_route(capsules(ring_segments([(0, 0), (6, 0), (6, 6), (0, 6)]), 0.5), (-3, 3), (3, 3)) is None

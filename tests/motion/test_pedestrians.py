"""`crowd.model: jupedsim`."""

from collections import Counter

import numpy as np
import pytest
import shapely
from helpers import CAMERA, Flight, box, shared, world
from scipy.spatial.distance import pdist

import argus_core
from argus_core.motion.pedestrians import BODY_SHARE, Pedestrians
from argus_core.motion.timeline import Timeline

BODY = 2 * BODY_SHARE * 0.5
HALL = {"model": "jupedsim", "region": box(0, 0, 20, 8)["points"], "gates": [[0, 4], [20, 4]], "people": 8}


def scene(crowd=(), seed=0, obstacles=()):
    keys = {"camera": CAMERA, "targets": {"crowd": HALL | dict(crowd)}, "obstacles": obstacles, "seed": seed}
    return argus_core.Scene.model_validate(keys)


def bottleneck(seed):
    """Jülich's: a 5.6 m corridor, and a passage 0.5 m wide and 1.1 m long with a bevelled mouth."""
    side = [(0.7, -1.1), (0.25, -1.1), (0.25, -0.15), (0.4, 0), (2.8, 0), (2.8, 9), (6, 9), (6, -0.3), (0.7, -0.3)]
    crowd = {"region": box(-2.8, -3, 2.8, 6.7)["points"], "gates": [[0, 6], [0, -3]], "routes": [[0, 1]], "people": 75}
    barriers = [{"points": [(sign * x, y) for x, y in side], "closed": True} for sign in (1, -1)]
    return scene(crowd | {"pause_share": 0}, seed, barriers)


def flow(tracks):
    """People a second who pass y = 0 going south, of rows of t and y."""
    times = sorted(track[np.argmax(track[:, 1] < 0), 0] for track in tracks if track[0, 1] >= 0 > track[:, 1].min())
    return (len(times) - 1) / (times[-1] - times[0])


@pytest.fixture(scope="module")
def queue():
    return Timeline(bottleneck(0), 60)


def test_the_flow_through_the_bottleneck_is_the_recorded_one(queue):
    rows = np.loadtxt(shared("data/tracks/juelich_bottleneck_040_c_56_h-.txt"))
    recorded = flow([rows[rows[:, 0] == person][:, [1, 3]] / (25, 1) for person in np.unique(rows[:, 0])])
    generated = flow(np.split(queue.tracks.samples[:, [0, 2]], queue.tracks.starts[1:-1]))
    assert generated == pytest.approx(recorded, rel=0.25)


def test_people_queue_without_overlapping_or_entering_a_wall(queue):
    walls = shapely.union_all([obstacle.shape for obstacle in bottleneck(0).obstacles])
    for time in np.arange(0, 60, 0.25):
        places = queue.at(time).rows[:, :2]
        assert pdist(places).min() > BODY - 0.005
        assert shapely.distance(walls, shapely.points(places)).min() > BODY / 2 - 0.06  # a crush presses them in
    assert (places[:, 1] > 0).sum() > 60


@pytest.mark.parametrize("seed", range(3))
def test_two_streams_do_not_jam_a_door(seed):
    door = [{"points": [[10, -2], [10, 3.55]]}, {"points": [[10, 4.45], [10, 10]]}]
    lifetimes = Timeline(scene({"people": 14, "pause_share": 0}, seed, door), 90).tracks.lifetimes
    assert ((lifetimes[:, 1] > 60) & (lifetimes[:, 1] < 89)).sum() > 8


def test_a_crowd_is_seeded_has_its_size_and_does_not_depend_on_how_long_it_is_asked_for():
    crowd = {"gates": [], "people": 20}
    short, long, other = (Timeline(scene(crowd, seed), until) for seed, until in ((0, 10), (0, 40), (1, 10)))
    assert short.at(9).ids == long.at(9).ids
    assert (short.at(9).rows == long.at(9).rows).all()
    assert short.tracks != other.tracks
    assert np.mean([len(long.at(time).ids) for time in range(40)]) == pytest.approx(20, abs=1.5)


def test_people_keep_to_their_routes():
    crowd = {"gates": [[0, 1], [10, 7], [20, 1]], "routes": [[0, 1, 2]], "pause_share": 0}
    tracks = Timeline(scene(crowd), 60).tracks
    whole = [track for track in np.split(tracks.samples, tracks.starts[1:-1]) if 0 < track[0, 0] < track[-1, 0] < 59]
    assert Counter((track[0, 1] < 1, track[:, 2].max() > 6, track[-1, 1] > 19) for track in whole).keys() == {
        (True,) * 3
    }


@pytest.mark.parametrize(("shyness", "height", "is_minded"), [(1.5, 2.2, True), (0, 2.2, False), (1.5, 6, False)])
def test_shy_people_go_round_a_low_drone(shyness, height, is_minded):
    hall = scene({"shyness": shyness})
    crowd, drone = Pedestrians(hall.targets, (), 0), np.array([[10, 4, height]])
    steps = [crowd.at(tick / 10, drone) for tick in range(600)]
    nearest = min(np.hypot(*(step.rows[:, :2] - (10, 4)).T).min() for step in steps[30:])
    assert nearest > 1.35 if is_minded else nearest < 0.5
    assert len({name for step in steps for name in step.ids}) > 18


def test_in_the_twin_people_mind_the_drones_that_really_fly(tmp_path):
    (tmp_path / "s.py").write_text(
        "from argus_core import Goal\nclass Hang:\n    def __init__(self, briefing): pass\n"
        "    def plan(self, situation): return {'d0': Goal(10, 4, 0, z=3.1, tracking=False)}\n"
    )

    def nearest(shyness):
        keys = {"fleet": {"pads": [[10, -4]]}, "strategy": f"{tmp_path}/s.py:Hang", "duration": 35}
        steps = Flight(world(targets={"crowd": HALL | {"shyness": shyness}}, **keys)).steps[180:350]
        return min(np.hypot(*(step.truth.targets.rows[:, :2] - step.truth.drones[0, :2]).T).min() for step in steps)

    assert nearest(0) < 1.5 < 2.5 < nearest(3)


@pytest.mark.parametrize(
    ("crowd", "obstacles", "words"),
    [
        ({"model": "paths", "shyness": 1}, [], "needs model: jupedsim"),
        ({"routes": [[0, 2]]}, [], "beyond the 2"),
        ({}, [box(17, 1, 25, 7)], "inside an obstacle"),
        ({}, [{"points": [[10, -2], [10, 3.9]]}, {"points": [[10, 4.1], [10, 10]]}], "no way wide enough"),
    ],
)
def test_a_crowd_that_cannot_walk_is_refused(crowd, obstacles, words):
    with pytest.raises((argus_core.InputError, ValueError), match=words):
        Timeline(scene(crowd, obstacles=obstacles), 1)

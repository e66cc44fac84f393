import json
import math

import numpy as np
import pytest
import score_run
import yaml
from helpers import CAMERA, Flight, box, person, shared, world, write

import argus_core
from argus_core.flight.briefing import Briefing
from argus_core.record.replay import StoredRun
from argus_core.report.export import export_tables


@pytest.mark.parametrize("heading", [0, 90, 179, -135])
@pytest.mark.parametrize(
    "obstacles", [[], [{"points": [[20, 4], [15, 4], [15, -4], [20, -4]]}, box(12, 5, 13, 9)]], ids=["open", "trap"]
)
def test_drones_reach_their_planned_poses(heading, obstacles):
    fleet = {"pads": [[17, 0], [-14, 3]], "headings_deg": [heading, -heading]}
    targets = [person("a", 0, 0, 0), person("b", -3, 0, 160)]
    flight = Flight(
        world(targets=targets, obstacles=obstacles, fleet=fleet, strategy="periodic", duration=35, seed=heading % 7)
    )
    flight.assert_safe()
    for time in (30, 32, 34):
        step = flight.at(time)
        for pose, (x, y, yaw) in zip(step.truth.drones, step.goals, strict=True):
            assert math.dist(pose[:2], (x, y)) < 0.1
            assert abs(math.remainder(pose[5] - yaw, math.tau)) < math.radians(3)
    assert np.abs(np.diff(flight.poses[:, :, :3], axis=0)).max() < 0.35


@pytest.mark.parametrize(("strategy", "least"), [("periodic", 0.35), ("predictive", 0.70)])
def test_the_street_agrees_with_the_independent_score(tmp_path, strategy, least):
    path = shared("worlds/street.yaml")
    result = argus_core.run(argus_core.load_world(path, {"strategy": strategy}), tmp_path)
    export_tables(StoredRun(tmp_path), tmp_path)
    scored = score_run.score(yaml.safe_load(path.read_text()), tmp_path)
    assert scored["coverage"] == pytest.approx(result.coverage, abs=1e-3)
    assert scored["min_separation_m"] == pytest.approx(result.min_separation_m, abs=1e-3)
    assert scored["max_speed_m_s"] < 3.3
    assert scored["max_yaw_rate_deg_s"] < 105
    assert result.coverage > least
    assert result.min_separation_m > 0.6
    assert result.near_people_share < 0.01
    assert not result.failed


def test_the_plaza_agrees_with_the_independent_score(plaza_run, tmp_path):
    folder, result = plaza_run
    export_tables(StoredRun(folder), tmp_path)
    stated = argus_core.load_world("plaza").model_dump(mode="json", exclude_none=True)
    assert score_run.score(stated, tmp_path)["coverage"] == pytest.approx(result.coverage, abs=1e-3)
    assert json.loads((folder / "summary.json").read_text()) == result.model_dump()
    assert 0.3 < result.coverage_3d < result.coverage


def test_the_same_seed_gives_the_same_poses():
    first, again, other = (
        Flight(argus_core.load_world("plaza", {"duration": 12, "seed": seed})).poses for seed in (4, 4, 5)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first[:120], other[:120])


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
def test_the_future_of_a_recording_does_not_change_the_flight(tmp_path, strategy):
    def flown(swerve):
        rows = [f"{t} {n} {0.8 * t} {2 * n + swerve * max(0, t - 16)}" for t in range(25) for n in range(3)]
        write(tmp_path / "walk.txt", "\n".join(rows + ["18 9 3 3", "19 9 3 4"] * bool(swerve)))
        keys = {"camera": CAMERA, "targets": {"file": "walk.txt", "fps": 1}, "fleet": {"pads": [[12, -4], [16, 8]]}}
        return Flight(
            argus_core.load_world(write(tmp_path / "w.json", keys | {"duration": 24, "strategy": strategy}))
        ).poses

    straight, swerving = flown(0), flown(0.9)
    assert np.array_equal(straight[:140], swerving[:140])
    assert not np.array_equal(straight[:240], swerving[:240])


def test_a_briefing_holds_no_pose():
    import pickle

    secret = 123.456789
    briefing = Briefing.of(world(targets=[person("a", secret, 0, 0)], events=[{"at": secret, "kind": "link_loss"}]))
    assert pickle.dumps(secret)[-9:-1] not in pickle.dumps(briefing)


def test_energy_follows_the_formula_and_drains_the_battery():
    flight = Flight(world())
    x, y, z, _, _, yaw, flying, _ = flight.poses[:, 0].T
    turning = np.degrees(np.abs(np.diff(np.unwrap(yaw)))) * 10
    watts = (
        61.125 + 45 * np.hypot(np.diff(x), np.diff(y)) + 7.625 * turning / 100 + 0.436 * 9.81 * 10 * np.diff(z).clip(0)
    )
    assert flight.result.energy_j == pytest.approx(0.1 * watts @ flying[1:])
    assert (1 - flight.steps[-1].batteries[0]) * 11.1 * 3600 == pytest.approx(flight.result.energy_j, rel=0.01)


def test_a_world_in_map_coordinates_and_one_without_targets():
    x, y = 448_000, 5_411_000
    assert (
        Flight(world(targets=[person("a", x, y, 0)], fleet={"pads": [[x + 8, y]]}, score_from=15)).result.coverage == 1
    )
    empty = Flight(world(targets=[], duration=3)).result
    assert (empty.drones_flown, empty.energy_j, empty.landed) == (0, 0, True)

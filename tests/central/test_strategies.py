import numpy as np
import pytest
from helpers import CAMERA, ROOT, Flight, box, person, world, write

from argus_core import FlightError, InputError, load_world, run

OWN = """
from argus_core import Goal

class Mine:
    def __init__(self, briefing):
        self.z = briefing.fleet.altitude

    def plan(self, situation):
        return {{drone.name: {goal} for drone in situation.drones}}
"""


def own_world(tmp_path, goal, name="Mine", **keys):
    write(tmp_path / "mine.py", OWN.format(goal=goal))
    base = {"camera": CAMERA, "targets": [person("a", 0, 0, 0)], "fleet": {"pads": [[8, -4]]}, "duration": 25}
    return load_world(write(tmp_path / "w.json", base | keys | {"strategy": f"mine.py:{name}"}))


def test_predictive_beats_the_others_on_a_generated_crowd():
    results = {
        name: run(load_world("plaza", {"strategy": name, "duration": 60}))
        for name in ("predictive", "periodic", "local", "auction")
    }
    assert not any(result.failed or result.near_people_share > 0.04 for result in results.values())
    assert results["predictive"].coverage > 1.15 * results["periodic"].coverage
    assert min(result.coverage for result in results.values()) > 0.2


def test_the_corridor_hands_over_and_can_do_so_without_a_gap():
    """About two runs in three have none."""
    flights = [Flight(load_world("corridor", {"seed": seed})) for seed in range(8)]
    handovers = [[(e["giver"], e["taker"], e["gap_s"]) for e in flight.handovers] for flight in flights]
    assert all(handovers)
    assert [("d0", "d1", 0)] in handovers


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
def test_an_unneeded_drone_stays_down(strategy):
    result = run(world(strategy=strategy, fleet={"pads": [[8, -4], [14, 9]]}, score_from=15))
    assert (result.drones_flown, result.coverage) == (1, 1)


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
def test_an_idle_drone_lands(tmp_path, strategy):
    write(tmp_path / "walk.txt", "0 1 0 0\n12 1 6 0\n")
    flight = Flight(world(strategy=strategy, targets={"file": tmp_path / "walk.txt", "fps": 1}, duration=75))
    assert flight.at(11).truth.drones[0, 6]
    assert not flight.at(74).truth.drones[0, 6]


def test_the_auction_hands_over_while_central_is_silent():
    flight = Flight(
        load_world(
            ROOT / "tests/released/9593004/worlds/corridor.yaml",  # long enough to need both drones
            {"strategy": "auction", "events": [{"at": 14, "kind": "overhead_blackout", "duration": 28}]},
        )
    )
    flight.assert_safe()
    assert flight.result.coverage_by_target["walker"] > 0.8
    assert (
        len({step.goals[0] for step in flight.steps[160:400]} | {step.goals[1] for step in flight.steps[160:400]}) > 2
    )
    assert "on its own" not in flight.at(30).activities


def test_a_users_own_strategy_flies(tmp_path):
    assert run(own_world(tmp_path, "Goal(6, 0, 3.14, z=self.z)", score_from=15)).coverage == 1


def test_a_faulty_strategy_gets_a_clear_error(tmp_path):
    with pytest.raises(InputError, match="did you mean 'Mine'"):
        run(own_world(tmp_path, "None", name="Min"))
    with pytest.raises(FlightError, match="not a Goal that can be flown"):
        run(own_world(tmp_path, "Goal(float('nan'), 0, 0)"))


@pytest.mark.parametrize(
    "goal", ["Goal(4, 4, 0)", "Goal(0, 0, 0)", "Goal(-5, 5, 0)", "Goal(99, 0, 0, z=99)", "Goal(4, 4, 0, z=0.0)"]
)
def test_the_safety_layer_overrules_a_reckless_strategy(tmp_path, goal):
    keys = {
        "fleet": {"pads": [[8, -4], [-8, -4], [8, 8], [9, -4]]},
        "obstacles": [box(-6, 4, -4, 6)],
        "area": box(-12, -12, 12, 12)["points"],
    }
    flight = Flight(own_world(tmp_path, goal, **keys))
    flight.assert_safe()
    assert flight.result.drones_flown == 4
    assert np.abs(flight.poses[:, :, :2]).max() < 12
    assert flight.poses[:, :, 2].max() < 5.2
    assert flight.result.near_people_share == 0


@pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction", "tour"])
def test_no_drone_is_sent_into_a_shut_courtyard(strategy):
    """The gate lets a view through, and no drone."""
    yard = {"points": [[7, 0.5], [7, 5], [-3, 5], [-3, -5], [7, -5], [7, -0.5]]}
    path = [{"t": 0, "x": -2, "y": 0}, {"t": 8, "x": 1, "y": 0}]
    targets = [{"id": "a", "width": 0.5, "waypoints": path[strategy == "tour" :]}]
    targets[0]["waypoints"] = [point | {"facing_deg": 0} for point in targets[0]["waypoints"]]
    flight = Flight(world(targets=targets, obstacles=[yard], fleet={"pads": [[2, -9]]}, strategy=strategy, duration=30))
    flight.assert_safe()
    assert flight.result.coverage > 0.05
    assert [
        step.goals[0] for step in flight.steps if step.goals[0] and step.goals[0][0] < 7 and abs(step.goals[0][1]) < 5
    ] == []

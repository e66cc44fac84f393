"""Stepping a mission, and opening a run as tables."""

import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT, argus_here, person, world

import argus_core
from argus_core import Goal, InputError, Simulation

TABLES = {"drones": "drones", "people": "targets"} | {
    name: name for name in ("coverage", "handovers", "events", "batteries")
}


def alike(result):
    return result.model_dump(exclude={"wall_seconds"})


def test_a_stepped_mission_is_the_run_and_shows_its_state():
    with Simulation(world(score_from=15)) as sim:
        assert (sim.time, sim.people.cause["a"], sim.drones.flying["d0"]) == (0, "no drone", False)
        assert sim.step(20)
        assert (sim.time, sim.people.camera["a"], sim.drones.z["d0"]) == (20, "d0", pytest.approx(2.2, abs=0.3))
        assert (sim.drones.activity["d0"], 0.9 < sim.drones.charge["d0"] < 1) == ("on station", True)
        assert not sim.step(1000)
    assert alike(sim.finish()) == alike(argus_core.run(world(score_from=15)))
    with pytest.raises(InputError, match="has ended"):
        sim.add_event("link_loss")


@pytest.mark.parametrize("start", ["pads", "air"])
@pytest.mark.parametrize(
    "event",
    [
        {"kind": "link_loss", "drone": "d0", "duration": 4},
        {"kind": "drone_failure", "drone": "d0"},
        {"kind": "sensor_fault", "sensor": "altitude", "fault": "nan"},
    ],
    ids=lambda event: event["kind"],
)
def test_an_added_event_is_as_if_the_world_had_it(event, start, tmp_path):
    flown = world(fleet={"pads": [[8, -4]], "start": start})
    with Simulation(flown, tmp_path) as sim:
        sim.step(12)
        sim.add_event(**event)
        result = sim.finish()
    assert alike(result) == alike(argus_core.run(argus_core.load_world(tmp_path / "resolved-world.json")))
    assert alike(result) != alike(argus_core.run(flown))
    assert argus_core.load_run(tmp_path).events.query("kind == @event['kind']").t.tolist() == [12.1]


@pytest.mark.parametrize(
    "targets", [[person("a", 0, 0, 0)], {"crowd": {"region": [[-9, 0], [0, 0], [0, 9]], "people": 1}}]
)
def test_an_added_target_is_served_and_logged(targets, tmp_path):
    with Simulation(world(targets=targets, fleet={"pads": [[8, -4], [8, -20]]}, duration=60), tmp_path) as sim:
        sim.step(10)
        sim.add_target("=new", x=0, y=-22, facing_deg=0)
        sim.step(25)
        assert sim.people.covered["=new"]
        with pytest.raises(InputError, match="already a target"):
            sim.add_target("=new", x=5, y=5, facing_deg=0)
    run = argus_core.load_run(tmp_path)
    assert (run.result.aborted, run.result.landed) == ("it was stopped from Python", True)
    assert run.people[run.people.id == "=new"].t.min() == 10.1


def test_what_cannot_be_added_is_refused_and_the_mission_goes_on():
    with Simulation(world(duration=3)) as sim:
        sim.step(1)
        for words, add in {
            "no drone 'd7'": lambda: sim.add_event("link_loss", drone="d7"),
            "is past": lambda: sim.add_event("link_loss", at=0.5),
            "did you mean 'duration'": lambda: sim.add_event("link_loss", duraton=1),
            r"target\.height": lambda: sim.add_target("b", x=1, y=9, facing_deg=0, height=1),
            "facing_deg": lambda: sim.add_target("b", x=1, y=9),
        }.items():
            with pytest.raises(InputError, match=words):
                add()
        assert not sim.finish().failed
    with pytest.raises(InputError, match="only sim"):
        Simulation(world(backend="hardware"))


class Front:
    def __init__(self, briefing=None, distance=6):
        self.distance = distance

    def plan(self, situation):
        return {drone.name: Goal(self.distance, 0, 3.14) for drone in situation.drones}


@pytest.mark.parametrize(
    "strategy", [Front, Front(distance=7), Front(distance=7).plan], ids=["class", "object", "function"]
)
def test_a_strategy_is_given_in_python_and_named_in_the_runs_files(strategy, tmp_path):
    argus_core.run(world(planning={"options": {"distance": 7}}), tmp_path, strategy=strategy)
    assert argus_core.load_run(tmp_path).drones.query("t == 20").x.item() == pytest.approx(7, abs=0.2)
    assert argus_core.load_world(tmp_path / "resolved-world.json").strategy.endswith((":Front", ":plan"))
    with pytest.raises(InputError, match="goes in the world"):
        argus_core.run(world(), strategy="auction")


def test_the_tables_agree_with_the_summary_and_with_export(tmp_path):
    keys = {"duration": 40, "events": [{"at": 15, "kind": "link_loss", "drone": "d1", "duration": 3}]}
    result = argus_core.run(argus_core.load_world("plaza", keys), tmp_path)
    run = argus_core.load_run(tmp_path)
    scored = run.coverage[run.coverage.t >= 10]
    assert (scored.covered.mean(), len(run.handovers.query("t >= 10"))) == (
        pytest.approx(result.coverage_3d),
        result.handovers,
    )
    missed = {cause: share for cause, share in result.missed.items() if share}
    assert (scored.cause.value_counts() / len(scored)).to_dict() == pytest.approx(missed)
    assert run.events.query("kind == 'link_loss'")[["t", "drone", "duration"]].values.tolist() == [[15, "d1", 3]]
    assert (run.result, argus_here("export", tmp_path, "-o", tmp_path).returncode) == (result, 0)
    for table, file in TABLES.items():
        frame = getattr(run, table)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / f"{file}.csv", dtype=frame.dtypes.to_dict()), frame)


@pytest.mark.parametrize("release", sorted((ROOT / "tests/released").iterdir()), ids=lambda path: path.name)
def test_a_run_of_each_release_opens_as_tables(release):
    run = argus_core.load_run(release / "run")
    assert len(run.coverage) == len(run.people) > 0
    assert len(run.batteries) == len(run.drones) > 0
    assert run.coverage.covered.any() and len(run.events) and len(run.handovers) >= run.result.handovers
    assert (run.result.policy_share, "in frame" in run._repr_html_()) == (None, True)


def test_a_result_shows_its_summary_with_users_text_as_text():
    page = argus_core.run(world(duration=1)).model_copy(update={"aborted": "<script>"})._repr_html_()
    assert ("Coverage" in page, "&lt;script&gt;" in page, "<script>" in page) == (True, True, False)


def test_the_handover_study_runs(tmp_path):
    command = sys.executable, ROOT / "examples" / "handover_study.py", tmp_path, "1", "40"
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert all(word in done.stdout for word in ("median_gap_s", "auction", "covered")), done.stderr

"""Priorities and objectives, under every strategy."""

import numpy as np
import pytest
from helpers import CAMERA, argus_here, person, world, write

from argus_core import FlightError, InputError, Service, load_world, run
from argus_core.central.objectives import load_objective, weights_by

PLANNED = pytest.mark.parametrize("strategy", ["predictive", "periodic", "local", "auction"])
BACK_TO_BACK = [person("near", 1, 0, 0), person("far", -1, 0, 180)]


def service(**columns):
    fields = dict.fromkeys(Service.__slots__[1:], (0, 0)) | {"present_s": (20, 20)} | columns
    return Service(("worse", "better"), **{key: np.array(values, float) for key, values in fields.items()})


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("everyone", {"longest_covered_s": (1, 3), "covered_s": (9, 3)}),
        ("continuity", {"unseen_spell_s": (9, 2), "since_held_s": (9, 2)}),
        ("fairness", {"covered_s": (2, 12)}),
    ],
)
def test_an_objective_favours_whoever_has_had_less(name, columns):
    worse, better = weights_by(load_objective(name), service(**columns))
    assert (worse > 2 * better, better > 0) == (True, True)


@PLANNED
def test_a_priority_draws_the_only_drone_away_from_the_nearer_person(strategy):
    def shares(priority):
        targets = [BACK_TO_BACK[0], BACK_TO_BACK[1] | {"priority": priority}]
        return run(world(targets=targets, strategy=strategy, score_from=20, duration=30)).coverage_by_target

    assert shares(10)["far"] > 0.9
    assert shares(0.1)["near"] > 0.9


@PLANNED
@pytest.mark.parametrize("objective", ["everyone", "continuity", "fairness"])
def test_one_drone_serves_both_of_two_who_stand_back_to_back(strategy, objective):
    result = run(world(targets=BACK_TO_BACK, strategy=strategy, planning={"objective": objective}, duration=60))
    assert (result.never_covered, result.failed) == (0, False)
    assert result.unseen_longest_s < 25 if objective == "continuity" else result.identified_share == 1


def test_by_time_alone_one_of_them_is_never_seen():
    assert run(world(targets=BACK_TO_BACK, duration=40)).identified_share == 0.5


def recorded(tmp_path, each, **keys):
    write(tmp_path / "walk.csv", "t,id,x,y\n0,11,0,1\n30,11,0,25\n0,Ann,0,-1\n30,Ann,0,-25\n")
    base = {"camera": CAMERA, "fleet": {"pads": [[7, 0]]}, "duration": 28, "score_from": 20}
    return write(tmp_path / "w.json", base | {"targets": {"file": "walk.csv", "each": each}} | keys)


def test_one_recorded_person_is_given_a_priority(tmp_path):
    by_file = run(load_world(recorded(tmp_path, {"11": {"priority": 10}})), tmp_path / "run")
    by_flag = run(load_world(recorded(tmp_path, {}), ["targets.each.Ann.priority=10"]))
    assert (by_file.coverage_by_target["11"] > 0.9, by_flag.coverage_by_target["Ann"] > 0.9) == (True, True)
    assert load_world(tmp_path / "run" / "resolved-world.json").targets.each["11"].priority == 10
    with pytest.raises(InputError, match=r"targets.each.Anne: the file has nobody with that id.*Ann"):
        load_world(recorded(tmp_path, {"Anne": {"priority": 2}}))


def test_a_users_function_weighs_people_and_a_wrong_one_is_named(tmp_path):
    def flown(body):
        write(tmp_path / "mine.py", f"def weigh(service):\n    return {body}\n")
        return run(load_world(recorded(tmp_path, {}, planning={"objective": "mine.py:weigh"})))

    assert flown("[name == 'Ann' for name in service.ids]").coverage_by_target["Ann"] > 0.9
    for wrong in ("None", "[1]", "-service.present_s", "'many'"):
        with pytest.raises(FlightError, match="not a weight of 0 or more for each of 2"):
            flown(wrong)


def test_what_a_strategy_ignores_is_said(tmp_path):
    keys = {"planning": {"objective": "fairness", "options": {"lead": 1}}, "duration": 2, "score_from": 0}
    path = recorded(tmp_path, {"11": {"priority": 10}}, **keys)
    said = argus_here("run", path, "-o", tmp_path / "run", "--set", "strategy=learned").stderr
    assert all(words in said for words in ("planning.options (lead)", "planning.objective is", "priorities are"))
    assert [words.split()[0] for words in run(load_world(path)).ignored] == ["planning.options"]

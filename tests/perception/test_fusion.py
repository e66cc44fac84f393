"""Sightings without ids become tracks, and looks become a map. The sightings here are made by the test."""

import math

import numpy as np
import pytest
import shapely

from argus_core.model.arrays import TargetPoses
from argus_core.model.signals import Look
from argus_core.model.view_errors import ViewErrors
from argus_core.perception.estimates import Estimates
from argus_core.perception.fusion.fuser import Fuser
from argus_core.perception.fusion.unseen import Unseen
from argus_core.record.scoring.finding import FindingScore


def look(random, time, eye, people, bias=0.0):
    """With errors, one miss in ten and now and then a false alarm. `people` are x, y and facing."""
    rows = []
    for x, y, facing in (each for each in people if random.random() > 0.1):
        distance, bearing = math.dist(eye, (x, y)), math.atan2(y - eye[1], x - eye[0]) + bias
        errors = random.normal(0, (0.015 * distance, 0.009, 0.12, 0))
        rows.append(np.add((distance, bearing, facing, 0.5), errors))
    rows += [random.uniform((1, -3, -3, 0.5), (15, 3, 3, 0.5))] * (random.random() < 0.03)
    return Look(time, 0, (*eye, 3.0), (0.0, 0.0, 0.0), 1.0, random.permutation(np.reshape(rows, (-1, 4))))


def all_in_view(rows, _):
    return np.ones(len(rows))


def none_in_view(rows, _):
    return np.zeros(len(rows))


def watched(seed, people_at, cameras_at, seconds):
    """The figures of a score. `cameras_at` gives each camera's place and the error of its heading."""
    random, fuser, score = np.random.default_rng(seed), Fuser(), FindingScore()
    for time in np.arange(0, seconds, 0.1).tolist():
        people = people_at(time)
        for eye, bias in cameras_at(time):
            fuser.see(look(random, time, eye, people, bias), all_in_view)
        truth = TargetPoses(tuple(map(str, range(len(people)))), np.column_stack([people, [0.5] * len(people)]))
        score.add(time, truth, fuser.at(time), [-1] * len(people), scored=time > 1)
    return score.figures()


@pytest.mark.parametrize("seed", range(10))
def test_people_who_pass_each_other_keep_their_names_across_cameras_and_a_gap(seed):
    def people_at(time):
        return [(time - 8, 0, 0), (8 - time, 0.6, math.pi), (2, 4, 1)]

    def cameras_at(time):
        return [((-3, -8), 0.015)] * (time < 9) + [((4, 10), -0.015)] * (5 < time < 9 or time > 11)

    figures = watched(seed, people_at, cameras_at, 16)
    assert figures["identity_switches"] == 0
    assert figures["first_found_s"] < 0.6
    assert figures["stray_track_share"] < 0.05
    assert figures["within_stated_error"] > 0.8


def test_false_alarms_alone_make_no_track():
    random, fuser = np.random.default_rng(0), Fuser()
    for time in np.arange(0, 100, 0.1).tolist():
        fuser.see(look(random, time, (0, 0), []), all_in_view)
        assert fuser.at(time).ids == ()


def test_a_track_grows_unsure_out_of_sight_and_ends_at_once_where_a_camera_finds_nobody():
    def after_a_gap(visibility):
        random, fuser = np.random.default_rng(1), Fuser()
        for time in np.arange(0, 5, 0.1).tolist():
            people = [(time, 0, 0)] * (time < 3)
            fuser.see(look(random, time, (9, 0), people), all_in_view if people else visibility)
            believed = fuser.at(time)
        return believed

    unwatched = after_a_gap(none_in_view)
    assert math.dist(unwatched.rows[0, :2], (4.9, 0)) < 2.5 * unwatched.deviations[0]
    assert 0.3 < unwatched.deviations[0] < 1.5
    assert after_a_gap(all_in_view).ids == ()


def test_the_map_clears_where_cameras_look_and_fills_again_and_holds_nobody_in_a_building():
    unseen = Unseen(shapely.box(0, 0, 40, 20) - shapely.box(30, 0, 40, 10))
    assert unseen.at(0.0).expected.sum() == pytest.approx(1)
    for _ in range(10):
        unseen.see(0.4 * (unseen.places[:, 0] < 16))
    just_after = unseen.at(0.3).expected
    assert just_after[2, 5] < 0.05 * just_after[12, 5]
    later = [unseen.at(time) for time in np.arange(0.6, 60, 0.3).tolist()][-1].expected
    assert later[2, 5] > 0.7 * later[12, 5]
    assert not later[15:, :5].any()


def test_the_score_counts_a_swap_between_companions_and_a_handover_of_the_wrong_one():
    def believed(*places):
        return Estimates(("#1", "#2"), np.array([[0, y, 0, 0.5, 0, 0, 0, 0] for y in places], float))

    score, people = FindingScore(), TargetPoses(("a", "b", "c"), np.array([[0, y, 0, 0.5] for y in (0, 0.7, 9)], float))
    score.add(0.0, people, Estimates((), np.zeros((0, 8))), [-1, -1, -1], True)
    score.add(2.0, people, believed(0, 0.7), [0, 0, -1], True)
    score.add(2.1, people, believed(0.7, 0), [0, 1, -1], True)
    figures = score.figures()
    assert [figures[key] for key in ("identity_switches", "wrong_handovers", "never_found")] == [2, 1, 1]
    assert figures["found_after_s"] == {"a": 2, "b": 2}


def test_one_false_alarm_does_not_carry_off_someone_who_is_out_of_sight():
    random, fuser = np.random.default_rng(2), Fuser()
    for time in np.arange(0, 3, 0.1).tolist():
        fuser.see(look(random, time, (9, 0), [(0, 0, 0)]), all_in_view)
        fuser.at(time)
    fuser.see(Look(12.0, 0, (9.0, 2.0, 3.0), (0.0, 0.0, 0.0), 1.0, np.array([[9, math.pi, 0, 0.5]])), none_in_view)
    believed = fuser.at(13.0)
    assert believed.ids == ("#1",)
    assert math.hypot(*believed.rows[0, :2]) < 0.3


@pytest.mark.parametrize(("looks_before", "told"), [(0, 2), (4, 1)])
def test_a_detectors_first_sighting_is_told_at_once_unless_its_camera_holds_someone(looks_before, told):
    fuser, person, stranger = Fuser(ViewErrors()), (6, 0, math.nan, 0.5), (9, 0.5, math.nan, 0.5)
    for number in range(looks_before + 1):
        rows = [person, stranger] if number == looks_before else [person]
        fuser.see(Look(number / 5, 0, (0, 0, 3.0), (0.0, 0.0, 0.0), 1.0, np.array(rows, float)), all_in_view)
        believed = fuser.at(number / 5)
    assert len(believed.ids) == told

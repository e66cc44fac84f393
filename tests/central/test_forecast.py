"""What the forecast learns from a run."""

import numpy as np
import pytest
from helpers import world

from argus_core import Briefing, Situation
from argus_core.central.strategies.predictive.forecast import Forecaster
from argus_core.central.strategies.predictive.weights import STEPS
from argus_core.coverage.chance import GUESS
from argus_core.perception.estimates import Estimates


def watched(way, lifetime, until, gap=4, **keys):
    """The last forecast, of people who come every `gap` seconds and follow `way(age)`; and their ages."""
    forecaster = Forecaster(Briefing.of(world(**keys)))
    for time in np.arange(0, until + 0.1, 0.5):
        ages = {f"p{start}": time - start for start in range(0, 200, gap) if 0 <= time - start < lifetime}
        rows = []
        for age in ages.values():
            place, velocity = np.array(way(age)), (np.array(way(age + 0.01)) - way(age)) / 0.01
            rows.append([*place, np.arctan2(velocity[1], velocity[0]), 0.5, *velocity, age, 0])
        forecast = forecaster.forecast(Situation(time, Estimates(tuple(ages), np.reshape(rows, (-1, 8))), ()))
    return forecast, list(ages.values())


def last_guess(forecast, who):
    rows = forecast.rows[forecast.starts[STEPS - 1] : forecast.starts[STEPS]]
    return rows[rows[:, GUESS.who] == who][0]


def test_a_lone_walker_is_expected_to_stay_and_nobody_else_to_come():
    forecast, _ = watched(lambda age: (1.2 * age, 0), 100, 40, gap=200)
    guess = last_guess(forecast, 0)
    assert guess[:2] == pytest.approx((48 + 1.2 * guess[GUESS.seconds], 0), abs=0.1)
    assert guess[GUESS.staying] == 1
    assert (forecast.rows[:, GUESS.who] == 0).all()


def test_it_learns_where_people_turn():
    def corner(age):
        return min(age, 10), max(age - 10, 0)

    (first, _), (later, ages) = watched(corner, 24, 8), watched(corner, 24, 120)
    assert last_guess(first, 0)[GUESS.y] == 0
    assert last_guess(later, ages.index(8))[GUESS.y] > 1.5


def test_it_learns_where_people_leave_and_come_in():
    forecast, ages = watched(lambda age: (age, 0), 18, 120)
    assert last_guess(forecast, ages.index(16))[GUESS.staying] < 0.1
    assert last_guess(forecast, ages.index(4))[GUESS.staying] > 0.9
    soon = forecast.rows[forecast.starts[STEPS] : forecast.starts[STEPS + 1]]
    assert np.average(soon[:, GUESS.x], weights=soon[:, GUESS.weight]) < 4


@pytest.mark.parametrize("seed", range(5))
def test_nobody_is_expected_to_walk_through_a_wall(seed):
    heading = np.random.default_rng(seed).uniform(-1, 1)
    wall = {"points": [[4, -30], [4, 30]]}
    forecast, _ = watched(lambda age: (age * np.cos(heading), age * np.sin(heading)), 9, 3, gap=200, obstacles=[wall])
    guess = last_guess(forecast, 0)
    assert guess[GUESS.x] < 4
    assert guess[GUESS.y] == pytest.approx((3 + guess[GUESS.seconds]) * np.sin(heading), abs=0.05)


def test_companions_keep_together_and_strangers_do_not():
    def drift_apart(distance):
        rows = np.array([[0, 0, 0, 0.5, 1.1, 0, 9, 0], [0, distance, 0, 0.5, 1.3, 0, 9, 0]], float)
        forecast = Forecaster(Briefing.of(world())).forecast(Situation(0.0, Estimates(("a", "b"), rows), ()))
        return abs(last_guess(forecast, 1)[GUESS.x] - last_guess(forecast, 0)[GUESS.x])

    assert drift_apart(0.7) < 0.3 * drift_apart(5)

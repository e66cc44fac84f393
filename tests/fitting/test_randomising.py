"""`randomise` draws from a fitted file's own uncertainty."""

import gymnasium
import numpy as np
import pytest
from helpers import world

from argus_core.model.airframe import by_name
from argus_sim.envs.randomising import CONDITION, random_conditions


def fitted(margins):
    return by_name("x500").model_copy(update={"uncertainty": margins})


def test_a_fitted_figure_has_its_own_range_and_the_rest_have_the_usual_ones():
    usual = random_conditions(by_name("x500"))
    own = random_conditions(fitted({"response.command_delay": 0.02, "body.drag.1": 0.05}))
    assert own[:, [CONDITION.delay, CONDITION.drag]] == pytest.approx(np.array([[0.18, 0.8], [0.22, 1.2]]))
    others = [CONDITION.mass, CONDITION.wind_x, CONDITION.gusts, CONDITION.noise]
    assert np.array_equal(own[:, others], usual[:, others])


@pytest.mark.parametrize("version", ["v0", "v1"])
def test_episodes_differ_in_a_figure_by_as_much_as_it_is_uncertain(version):
    def first_turns(margin):
        airframe = fitted({"response.command_delay": 0.001, "response.yaw_lag": margin})
        own = world(fleet={"airframe": airframe, "pads": [[8, -4]]})
        env = gymnasium.make(f"argus_sim:Argus/LocalTracking-{version}", world=own, randomise=True)
        rates = []
        for seed in range(25):
            env.reset(seed=seed)
            for _ in range(4):
                env.step(np.eye(env.action_space.shape[0])[2])
            rates.append(env.unwrapped.arena.episodes.bodies[0, 12])
        env.close()
        return np.std(rates) / abs(np.mean(rates))

    assert first_turns(0.1) > 0.08 > 3 * first_turns(0.001)

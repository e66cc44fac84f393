import numpy as np
import pytest

from argus_core.client.policy import observation as fields
from argus_core.client.policy.energy import FLAT, energy_action
from argus_core.model.fleet import Fleet


def action_for(distance=7, bearing=0, off_facing=0, receding=0, assigned=1):
    observation = np.zeros(fields.OBSERVATION_SIZE)
    observation[fields.LEASH], observation[fields.AOV : fields.TOP_TURN + 1] = 5, (1.13, 2, 12, 1.05, 3, 1.75)
    observation[fields.OWN_SIZE :][:9] = 1, assigned, distance, bearing, off_facing, receding, 0, 0.5, 0
    return tuple(np.sign(energy_action(observation, Fleet().power.coefficients, 0.55, FLAT).round(6)))


@pytest.mark.parametrize(
    ("situation", "expected"),
    [
        ({}, (0, 0, 0)),
        ({"bearing": 0.2}, (0, 0, 0)),
        ({"bearing": 0.6}, (0, 0, 1)),
        ({"bearing": -0.6, "assigned": 0}, (0, 0, 0)),
    ],
)
def test_it_hovers_when_it_can_and_turns_before_it_moves(situation, expected):
    assert action_for(**situation) == expected


def test_it_moves_when_turning_is_not_enough():
    assert action_for(distance=11.5, receding=1)[0] == 1
    assert action_for(distance=2.5, receding=-1)[0] == -1
    assert action_for(off_facing=1.15)[1] == 1

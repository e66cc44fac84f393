"""`planning.objective`: a weight for each person, from what they have had so far."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from argus_core.formats.plugins import load_plugin
from argus_core.model.arrays import Floats
from argus_core.model.errors import FlightError, InputError
from argus_core.model.service import GLIMPSE, Service
from argus_core.model.signals import TICK

Objective = Callable[[Service], ArrayLike]
SURE_GLIMPSE = GLIMPSE + 0.2  # [s] against the errors in Central's reckoning
ALREADY_SEEN = 0.1  # the weight of someone who has had theirs
PATIENCE = 3.0  # [s] unseen, at which someone's weight has doubled
HOPELESS = 30.0  # [s] beyond which it grows no more, since some cannot be seen from anywhere
REST_OF_STAY = 16.0  # [s] for which anyone is expected to go on being there, served as the others have been
WORST_SHARE = 0.15  # of people, who are to be lifted
SOFTNESS = 0.035  # of coverage, over which the weight falls off above them
WELL_SERVED = 0.04  # the weight of the others
SHORT_STAYS = 0.4  # the power by which a second counts for more in a short stay


def everyone(service: Service) -> ArrayLike:
    """Whoever has had their glimpse counts for little, and a glimpse that has begun is worth finishing."""
    return np.where(service.longest_covered_s < SURE_GLIMPSE, 1 + service.covered_spell_s / GLIMPSE, ALREADY_SEEN)


def continuity(service: Service) -> ArrayLike:
    """A second more of a long spell is worse than one of a short spell."""
    return 1 + (np.minimum(service.since_held_s, HOPELESS) / PATIENCE) ** 2


def fairness(service: Service) -> ArrayLike:
    """Those who are set to end among the worst served count most."""
    stays = service.present_s + REST_OF_STAY
    usual_share = np.mean(service.covered_s / (service.present_s + TICK))
    shares = (service.covered_s + REST_OF_STAY * usual_share) / stays
    need = np.asarray(expit((np.quantile(shares, WORST_SHARE) - shares) / SOFTNESS))
    return np.asarray((WELL_SERVED + need) / stays**SHORT_STAYS)


_BUILT_IN: dict[str, Objective] = {"everyone": everyone, "continuity": continuity, "fairness": fairness}


def load_objective(name: str) -> Objective:
    objective: Objective = _BUILT_IN.get(name) or load_plugin(name)
    if not callable(objective):
        raise InputError(f"planning.objective: {name} is not a function")
    return objective


def weights_by(objective: Objective, service: Service) -> Floats:
    """With a mean of 1, since strategies weigh them against the costs of flying. A user's own may return anything."""
    returned = objective(service)
    try:
        weights = np.asarray(returned, float)
    except (TypeError, ValueError):
        weights = np.array(np.nan)
    if weights.shape != (len(service.ids),) or not np.isfinite(weights).all() or (weights < 0).any():
        wanted = f"a weight of 0 or more for each of {len(service.ids)} people"
        raise FlightError(f"planning.objective returned {returned!r:.80}, not {wanted}")
    return np.asarray(weights / (weights.mean() or 1.0))

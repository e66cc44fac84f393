"""A strategy or a policy that is given as a class, an object or a function."""

import copy
import inspect
import re
from collections.abc import Callable, Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any, cast

from argus_core.central.situation import Strategy
from argus_core.central.strategies import own_strategy
from argus_core.client.policy.own_class import Policy
from argus_core.flight.briefing import Briefing
from argus_core.formats.plugins import keywords_for
from argus_core.model.errors import InputError, not_exiting
from argus_core.model.world import World


def naming(world: World, strategy: object, policy: object) -> World:
    """With their names in place of its own, so that the run's files say what really flew."""
    given = {key: own for key, own in (("strategy", strategy), ("policy", policy)) if own is not None}
    for key, own in given.items():
        method = "plan" if key == "strategy" else "act"
        if not (hasattr(own, method) or inspect.isroutine(own) or isinstance(own, partial)):
            advice = "; a name or a file goes in the world" if isinstance(own, str) else ""
            raise InputError(f"{key}: should be a function, or a class or an object with {method}(){advice}")
    return world.model_copy(update={key: _name_of(own) for key, own in given.items()})


def planner_of(strategy: Any) -> Callable[[Briefing], Strategy] | None:
    if strategy is None:
        return None
    if isinstance(strategy, type):
        return partial(own_strategy, strategy)
    return lambda _: cast(Strategy, strategy if hasattr(strategy, "plan") else SimpleNamespace(plan=strategy))


def policy_for(policy: Any, options: Mapping[str, Any], drone: int) -> Policy:
    """Each drone needs a memory of its own, so only the first flies the very object."""
    if isinstance(policy, type):
        with not_exiting("the policy"):
            return cast(Policy, policy(**keywords_for(policy, options, "policy")))
    if not hasattr(policy, "act"):
        return cast(Policy, SimpleNamespace(act=policy))
    try:
        return cast(Policy, copy.deepcopy(policy) if drone else policy)
    except Exception as error:
        raise InputError(f"policy: cannot be copied for each drone ({error}); give its class instead") from None


def _name_of(own: object) -> str:
    named = own if isinstance(own, type) or inspect.isroutine(own) else type(own)
    return ":".join(re.sub(r"[^\w.]", "", str(part)) for part in (named.__module__, named.__name__))

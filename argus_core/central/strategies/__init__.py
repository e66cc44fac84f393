"""The strategies that a world can name."""

from collections.abc import Callable

from argus_core.central.situation import Strategy
from argus_core.central.strategies.auction import Auction
from argus_core.central.strategies.exercise import Exercise
from argus_core.central.strategies.local import Local
from argus_core.central.strategies.periodic import Periodic
from argus_core.central.strategies.predictive.strategy import Predictive
from argus_core.flight.briefing import Briefing
from argus_core.formats.plugins import keywords_for, load_plugin
from argus_core.model.errors import not_exiting

_BUILT_IN: dict[str, Callable[[Briefing], Strategy]] = {
    "predictive": Predictive,
    "periodic": Periodic,
    "local": Local,
    "auction": Auction,
    "exercise": Exercise,
}


def make_strategy(name: str, briefing: Briefing) -> Strategy:
    """`blips` is there to be compared with, so a built-in planner gives way to `periodic`, which flies it as it is."""
    if name == "tour":
        from argus_core.central.strategies.tour import Touring

        return Touring(briefing)
    if briefing.site.solver.method == "blips" and name in ("predictive", "local", "auction"):
        return Periodic(briefing)
    if name in _BUILT_IN:
        return _BUILT_IN[name](briefing)
    return own_strategy(load_plugin(name), briefing)


def own_strategy(plugin: Callable[..., Strategy], briefing: Briefing) -> Strategy:
    with not_exiting("the strategy"):
        return plugin(briefing, **keywords_for(plugin, briefing.planning.options, "strategy"))

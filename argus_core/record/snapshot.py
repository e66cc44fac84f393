"""One step of a run, as the score and the log see it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from argus_core.model.arrays import Image
from argus_core.model.signals import Exchange, Report
from argus_core.model.vocabulary import Activity, Withdrawal
from argus_core.perception.estimates import Estimates
from argus_core.perception.face_ties import Portrait
from argus_core.perception.fusion.unseen import UnseenMap
from argus_core.record.truth import Truth

Event = dict[str, Any]  # always has `t` and `kind`


class Belief(NamedTuple):
    """What Central makes of its cameras' sightings."""

    people: Estimates
    unseen: UnseenMap


@dataclass(frozen=True, slots=True)
class Snapshot:
    time: float
    truth: Truth
    batteries: list[float]
    activities: list[Activity]
    goals: list[tuple[float, float, float] | None]  # x, y, yaw
    withdrawn: list[Withdrawal | None]  # why a drone is giving up its targets, if it is
    reports: tuple[Report, ...]  # from the overhead localiser
    portraits: list[Portrait]
    images: dict[str, Image]  # new in this step: "overhead", and by drone name
    troubles: tuple[str, ...]  # what is wrong with the overhead view, and with drones
    links: tuple[str | None, ...] = ()  # what is wrong with each drone's, if anything
    news: Sequence[Event] = ()  # of the link and the strategy, without their time
    image_ages: dict[str, float] = field(default_factory=dict)  # [s] since each was taken
    exchanges: Sequence[Exchange] = ()  # one a drone, on the flight's clock
    belief: Belief | None = None  # under `perception: onboard`
    originals: dict[str, Image] = field(default_factory=dict)  # of those images that were scaled to their lens
    goal_heights: Sequence[float | None] = ()  # None where a goal leaves it to the fleet

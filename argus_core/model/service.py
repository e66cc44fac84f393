"""What an objective weighs people by."""

from dataclasses import dataclass

from argus_core.model.arrays import Floats

GLIMPSE = 2.0  # [s] of unbroken coverage that identifies someone
HELD = 0.5  # [s] of it that are surely no error in an estimate


@dataclass(frozen=True, slots=True)
class Service:
    """What each person who is here has had so far, as Central believes. Every array is (n,), in the order of `ids`."""

    ids: tuple[str, ...]  # as in `Situation.targets`
    present_s: Floats  # [s] for which each has been here
    covered_s: Floats  # [s] of that, in some camera's view
    covered_spell_s: Floats  # [s] for which each has now been covered on end; 0 for someone unseen
    unseen_spell_s: Floats  # [s] for which each has now been unseen; 0 for someone covered
    longest_covered_s: Floats  # [s] on end
    longest_unseen_s: Floats  # [s] on end
    since_held_s: Floats  # [s] since each was last covered for half a second on end, or else came

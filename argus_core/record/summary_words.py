"""A run's result in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from argus_core.model.vocabulary import HELD_DOWN

if TYPE_CHECKING:
    from argus_core.record.figures import RunFigures


def describe_run(result: "RunFigures", has_radio: bool = False) -> Iterator[str]:
    yield from describe_troubles(result)
    if result.surface_covered is not None:
        yield f"Surface    {result.surface_covered:.1%} covered, on {result.poses} poses"
    if result.coverage_by_target:
        yield from _describe_coverage(result)
    elif result.surface_covered is None:
        cause = "the run ended before score_from" if result.coverage is None else "there was no target"
        yield f"Coverage   not scored: {cause}"
    if result.never_found is not None and result.coverage_by_target:
        yield from _describe_finding(result)
    if result.outages or result.roams or has_radio:
        yield f"Link       {result.outages} outages, {result.outage_seconds:.1f} s in all; {result.roams} roams"
    if result.bad_goals:
        causes = ", ".join(f"{count} {cause}" for cause, count in result.bad_goals.items())
        yield f"Bad goals  {causes}; drones went as near as was safe"
    if result.policy_share:
        fallbacks = f"; it gave no action on {result.policy_fallbacks:,} steps" * bool(result.policy_fallbacks)
        yield f"Policy     steered for {result.policy_share:.0%} of flying time{fallbacks}"
    yield from describe_flight(result)


def describe_troubles(result: "RunFigures") -> Iterator[str]:
    if result.aborted:
        yield f"Ended early: {result.aborted}"
    for name, why in result.left_early.items():
        if f"{name}: {why}" not in (result.aborted or ""):
            yield f"Left early: {name}: {why}"
    for name, why in result.never_flew.items():
        if name not in result.left_early and (why in HELD_DOWN or not result.drones_flown):
            yield f"Never flew: {name}: {why}"
    for name, risks in result.unassured.items():
        yield from (f"At risk    {name}: {risk}" for risk in risks)
    for name in result.unconfirmed:
        yield f"Not down:  {name} did not confirm its landing; look at it now"
    for name, notice in result.notices.items():
        yield f"Notice     {name}: {notice}"


def describe_flight(result: "RunFigures") -> Iterator[str]:
    closest = "" if result.min_separation_m is None else f", drones at least {result.min_separation_m:.2f} m apart"
    if result.nearest_person_m is not None:
        closest += f", {result.nearest_person_m:.2f} m from any target"
    yield f"Energy     {result.energy_j / 1000:.1f} kJ, with {result.drones_flown} flown"
    hit = ", ".join(f"{kind} {count}" for kind, count in result.collisions_by.items() if count)
    collisions = f"{result.collisions} collisions" + f" ({hit})" * bool(hit)
    yield f"Safety     {collisions}{closest}, {'all' if result.landed else 'NOT all'} landed"
    yield f"Time       {result.sim_seconds:.0f} s flown in {result.wall_seconds:.1f} s"


def _describe_finding(result: "RunFigures") -> Iterator[str]:
    found, wait = len(result.found_after_s), result.first_found_s
    soon = "" if wait is None else f", {wait:.1f} s after they came on average"
    known = f"known for {result.known_share or 0:.1%} of target-time"
    yield f"Found      {found} of {found + (result.never_found or 0)}{soon}; {known}"
    yield f"Identities {result.identity_switches} switched; {result.wrong_handovers} handed over as the wrong person"


def _describe_coverage(result: "RunFigures") -> Iterator[str]:
    flat = f"{result.coverage:.1%} by the flat rule"
    yield f"Coverage   {result.coverage_3d:.1%} in frame ({flat}), on {result.poses} poses"
    if result.coverage_rendered is not None:
        yield f"Rendered   {result.coverage_rendered:.1%} shown whole in the cameras' pictures"
    if result.unseen_longest_s is not None:
        each = (
            ""
            if result.unseen_mean_s is None
            else f"; each person's longest is {result.unseen_mean_s:.1f} s on average"
        )
        yield f"Unseen     {result.unseen_longest_s:.1f} s at the longest{each}"
    if result.identified_share is not None:
        worst = f"the worst fifth covered {result.worst_fifth:.1%}"
        yield f"People     {result.identified_share:.0%} seen for 2 s on end; {worst}"
    if causes := sorted((item for item in result.missed.items() if item[1] >= 0.0005), key=lambda item: -item[1]):
        yield "Missed     " + ", ".join(f"{share:.1%} {cause}" for cause, share in causes)
    if result.advice and not result.aborted:
        yield f"Try        {result.advice.key}, which could win back up to {result.advice.share:.1%}"
    if result.face_share is not None:
        yield f"Faces      detected for {result.face_share:.1%} of target-time"
    handovers = f"Handovers  {result.handovers}, {result.seamless_handovers} without a gap"
    if result.gap_median_s is not None:
        handovers += f"; gaps that ended: {result.gap_median_s:.1f} s median, {result.gap_longest_s:.1f} s longest"
    yield handovers

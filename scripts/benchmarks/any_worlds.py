"""The safety invariants, over the worlds that once broke them and over generated ones."""

import tempfile
from collections import Counter

from common import ROOT
from page import span, table
from study import Study

import argus_core

INVARIANTS = "contact", "stand-off", "separation", "area", "ceiling", "parked", "grounded", "landed", "summary"
WORLDS = 1000
SKIPPED = 6000  # seeds of the block, some of which have been debugged on
Case = tuple[str | None, int]  # a file, or none for a generated world; and the seed


def _findings(case: Case) -> tuple[set[str], list[str]]:
    """What is counted of one flight, and the words for each breach."""
    from any_world import loaded
    from invariants import fly_and_check

    path, seed = case
    with tempfile.TemporaryDirectory() as folder:
        try:
            outcome = fly_and_check(argus_core.load_world(path, {"seed": seed}) if path else loaded(seed, folder))
        except Exception as error:  # a finding like any other, which must not cost the rest
            return {"raised"}, [repr(error)]
    found = {breach.invariant for breach in outcome.unexcused}
    found.add("broken" if found else "named" if outcome.breaches else "held")
    found |= set() if outcome.result.drones_flown else {"none flew"}
    return found, [repr(breach) for breach in outcome.breaches]


def invariants(study: Study) -> str:
    few, many = (
        range(SKIPPED + seeds.start, SKIPPED + seeds.stop) for seeds in (study.seeds(10, 1), study.seeds(WORLDS))
    )
    unsafe = sorted(map(str, ROOT.glob("tests/worlds/unsafe/*.yaml")))
    groups: dict[str, list[Case]] = {
        "The nine": [(path, seed) for path in unsafe for seed in few],
        "Generated": [(None, seed) for seed in many],
    }
    counts = {label: Counter[str]() for label in groups}
    for label, cases in groups.items():
        for case, (found, breaches) in zip(cases, study.pool.map(_findings, cases), strict=True):
            counts[label].update(found | {"runs"})
            if breaches:
                print(*case, *breaches, sep="\n  ", flush=True)
    labels = {
        "runs": "Runs",
        "held": "Every invariant held",
        "named": "Broken only as the summary names",
        "broken": "Broken otherwise",
        **{name: f"of those, `{name}`" for name in INVARIANTS if any(each[name] for each in counts.values())},
        "raised": "Ended in an error",
        "none flew": "No drone flew, and the summary said why",
    }
    rows = [[words, *(f"{each[key]:,}" for each in counts.values())] for key, words in labels.items()]
    return table(
        f"The nine on {span(few)}, and generated worlds on {span(many)}.",
        ["", *groups],
        rows,
    )

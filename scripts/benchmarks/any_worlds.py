"""The safety invariants, over the worlds that once broke them and over generated ones."""

import tempfile
from collections import Counter

from common import ROOT
from page import span, table
from study import Study

import argus_core

INVARIANTS = (
    "contact",
    "stand-off",
    "separation",
    "area",
    "no-fly",
    "ceiling",
    "parked",
    "grounded",
    "landed",
    "summary",
)
WORLDS, NETWORKS = 1000, 300
SKIPPED = 6000  # seeds of the block, some of which have been debugged on
Case = tuple[str | bool, int]  # a file, or whether a generated world has a network of cameras; and the seed


def _findings(case: Case) -> tuple[set[str], list[str]]:
    """What is counted of one flight, and the words for each breach."""
    from any_world import loaded
    from invariants import fly_and_check

    source, seed = case
    with tempfile.TemporaryDirectory() as folder:
        try:
            is_file = isinstance(source, str)
            outcome = fly_and_check(
                argus_core.load_world(source, {"seed": seed}) if is_file else loaded(seed, folder, source)
            )
        except Exception as error:  # a finding like any other, which must not cost the rest
            return {"raised"}, [repr(error)]
    found = {breach.invariant for breach in outcome.unexcused}
    found.add("broken" if found else "named" if outcome.breaches else "held")
    found |= set() if outcome.result.drones_flown else {"none flew"}
    return found, [repr(breach) for breach in outcome.breaches]


def networks(study: Study) -> str:
    seeds = _fresh(study.seeds(NETWORKS))
    return _record(study, f"On {span(seeds)}.", {"Generated networks": [(True, seed) for seed in seeds]})


def _fresh(seeds: range) -> range:
    return range(SKIPPED + seeds.start, SKIPPED + seeds.stop)


def invariants(study: Study) -> str:
    few, many = _fresh(study.seeds(10, 1)), _fresh(study.seeds(WORLDS))
    unsafe = sorted(map(str, ROOT.glob("tests/worlds/unsafe/*.yaml")))
    groups: dict[str, list[Case]] = {
        "The nine": [(path, seed) for path in unsafe for seed in few],
        "Generated": [(False, seed) for seed in many],
    }
    return _record(study, f"The nine on {span(few)}, and generated worlds on {span(many)}.", groups)


def _record(study: Study, caption: str, groups: dict[str, list[Case]]) -> str:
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
    return table(caption, ["", *groups], rows)

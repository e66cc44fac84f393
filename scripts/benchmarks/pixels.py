"""Whether the score is true to the pixels: of those who count as covered, how many show whole."""

from missions import X500, column
from page import span, table
from study import Study

CASES = {"`ardrone2`": {}, "`x500`": X500, "`ardrone2`, with `twin.figures: panel`": {"twin.figures": "panel"}}
DURATIONS = {"street": 60, "square": 30}


def shown_whole(study: Study) -> str:
    seeds, rows, recordings = study.seeds(2, tiny=1), [], study.recordings()
    for label, changes in CASES.items():
        keys = changes | {"twin.score_pixels": True}
        jobs = {name: (recordings[name][0], keys | {"duration": seconds}) for name, seconds in DURATIONS.items()}
        shares = (
            column(runs, "coverage_rendered") / column(runs, "coverage_3d") for runs in study.fly(jobs, seeds).values()
        )
        rows.append([label, *(f"{100 * each.mean():.0f}" for each in shares)])
    return table(f"Means of {span(seeds)}.", ["Shown whole (%)", *DURATIONS], rows)

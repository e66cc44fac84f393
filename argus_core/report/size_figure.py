"""Coverage against the fleet's size, and against the energy that it takes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from argus_core.report.style import ALARM, MUTED, colour, new_figure, save, tidy
from argus_core.report.sweep_figures import MEASURES, Rows, draw_against, summarised, title_of

KEYS = ("fleet.size",)


def plot_sizes(rows: Rows, ceilings: Mapping[int, float], measure: str, wanted: float, folder: Path) -> None:
    figure = new_figure(10, 4.2)
    by_size, by_energy = figure.subplots(1, 2, sharey=True)
    sizes, flown = sorted(ceilings), summarised(rows, KEYS, measure)
    means, margins = np.transpose([flown[str(size),] for size in sizes])
    by_size.errorbar(sizes, means, np.nan_to_num(margins), fmt="o-", capsize=4, color=colour(0), label="flown")
    by_size.plot(sizes, [ceilings[size] for size in sizes], "s--", color=MUTED, label="teleport ceiling")
    by_size.set_xlim(0, sizes[-1] + 1)
    by_size.xaxis.set_major_locator(MaxNLocator(integer=True))
    by_size.grid(alpha=0.25)
    draw_against(by_energy, rows, KEYS, measure, "energy_j")
    by_size.axhline(wanted, color=ALARM, linewidth=1, label="wanted")
    by_energy.axhline(wanted, color=ALARM, linewidth=1)
    figure.legend(frameon=False, loc="outside lower center", ncols=3)
    tidy(by_size, "drones", MEASURES[measure], title_of(rows))
    tidy(by_energy, f"{MEASURES['energy_j']}; points are labelled by drones", "")
    for ending in (".png", ".pdf"):
        save(figure, folder / f"size{ending}")

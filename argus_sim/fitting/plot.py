"""Commanded, flown and modelled motion, in one picture."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from argus_core.model.arrays import Floats
from argus_core.report.style import GROUND, INK, MUTED, colour, new_figure, save, tidy
from argus_sim.fitting.evidence import Piece
from argus_sim.fitting.fit import Fit
from argus_sim.fitting.flight import WISH, rates, turned

_PANELS = "east (m/s)", "north (m/s)", "up (m/s)", "turn (°/s)"
_TILT_PANELS = "forward tilt (°)", "left tilt (°)"


def plot_fit(fit: Fit, path: Path) -> None:
    """Of the longest steered stretch, or else of the first flight as it was flown."""
    piece = max(fit.evidence.pieces, key=lambda each: len(each.times), default=None)
    labels = _PANELS + _TILT_PANELS * (fit.after.airframe.steering == "tilt")
    figure = new_figure(12, 1.9 * len(labels) + 0.6)
    panels = figure.subplots(len(labels), sharex=True)
    if piece:
        _draw_piece(fit, piece, panels)
        title = f"{piece.flight.name}. The shaded parts were held out of the fit"
    else:
        flight = fit.flights[0]
        turns = np.degrees(rates(flight.times, flight.yaws, 1))
        motion = np.column_stack([flight.velocities, flight.climb_rates, turns])
        _draw(panels, flight.times, np.where(flight.is_aloft[:, None], motion, np.nan), label="flown", color=INK)
        title = f"{flight.name}. It has no commands to model"
    for panel, label in zip(panels, labels, strict=True):
        tidy(panel, "seconds" * (panel is panels[-1]), label, title * (panel is panels[0]))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    save(figure, path)


def _draw_piece(fit: Fit, piece: Piece, panels: list[Axes]) -> None:
    rows, times, flight = fit.evidence.rows_of(piece), piece.times, piece.flight
    yaws, flown = flight.yaws[piece.reports], fit.evidence.flown[rows]

    def shown(motion: Floats) -> Floats:
        forward, left, roll, pitch, climb, turn = np.where(np.isnan(flown), np.nan, motion).T
        level = turned(np.column_stack([forward, left]), yaws)
        return np.column_stack([level, climb, *np.degrees([turn, pitch, -roll])])

    _draw(panels, times, _commanded(piece), label="commanded", color=MUTED, linewidth=0.7, drawstyle="steps-post")
    _draw(panels, times, shown(flown), label="flown", color=INK, linewidth=2)
    before, after = (shown(fit.evidence.modelled(*answer)[rows]) for answer in (fit.before, fit.after))
    _draw(panels, times, before, label="modelled before", color=colour(0), linewidth=1, linestyle="--")
    _draw(panels, times, after, label="modelled after", color=colour(1), linewidth=1.2)
    panels[0].set_xlim(times[0], times[-1])
    for panel in panels:
        whole_height = panel.get_xaxis_transform()
        panel.fill_between(times, 0, 1, fit.evidence.is_held_out[rows], color=GROUND, transform=whole_height, zorder=0)
    if np.isnan(flown[:, -1]).all():
        turning = panels[_PANELS.index("turn (°/s)")]
        turning.text(0.5, 0.5, "no commanded turn in this log", color=MUTED, ha="center", transform=turning.transAxes)


def _commanded(piece: Piece) -> Floats:
    flight = piece.flight
    wishes = flight.wishes.held(piece.times + 1e-6, flight.wish_lasts)
    level, unasked = wishes[:, [WISH.x, WISH.y]], np.full((len(wishes), 2), np.nan)
    climb_and_turn = wishes[:, [WISH.climb, WISH.turn]] * (1, math.degrees(1))
    if flight.steering == "tilt":
        return np.column_stack([unasked, climb_and_turn, np.degrees(level)])
    return np.column_stack([turned(level, flight.yaws[piece.reports] * flight.wishes_turn_with_it), climb_and_turn])


def _draw(panels: list[Axes], times: Floats, columns: Floats, **look: object) -> None:
    for panel, column in zip(panels, columns.T, strict=False):
        panel.plot(times, column, **look)  # type: ignore[arg-type]

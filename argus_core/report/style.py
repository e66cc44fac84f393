"""The look that all figures share. They are drawn without pyplot, so no display is needed."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from argus_core.formats.writing import writing
from argus_core.model.errors import InputError

PALETTE = ("#1f6fb2", "#e08a1e", "#2a9d6f", "#8e5bb5", "#17a2b8", "#b5651d", "#c95a9b", "#7a8b1f")
INK, MUTED, SOLID, ALARM = "#22303c", "#7a8691", "#c3cad1", "#d62839"
GROUND = "#e6eaee"
FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def colour(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def tidy(axes: Axes, x_label: str, y_label: str, title: str = "") -> None:
    axes.set_xlabel(x_label, color=INK, parse_math=False)
    axes.set_ylabel(y_label, color=INK, parse_math=False)
    axes.set_title(title, loc="left", color=INK, fontsize=11, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9)


def check_picture_path(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a picture's name should end in one of {', '.join(FORMATS)}")


def save(figure: Figure, path: Path) -> None:
    check_picture_path(path)
    with writing(path):
        figure.savefig(path, dpi=130)

"""docs/reference.md, and the script that writes it."""

from dataclasses import dataclass

import pytest
from reference import PAGE, Reference, public_reference


@pytest.fixture(scope="module")
def public():
    return public_reference()


def test_the_page_is_what_the_docstrings_say(public):
    assert PAGE.read_text("utf-8") == public.text, "run .venv/bin/python scripts/reference.py"


def test_every_public_argument_and_field_has_a_description(public):
    assert public.gaps == {}


def fly(height: float, speed: float | None = None, *, gently: bool = True, **options: str) -> None:
    """Go up.

    Args:
        height: [m] above
            the pad.
        pace: It was renamed.
        **options: Others.

    Returns:
        Nothing.
    """


@dataclass
class Spot:
    """A place."""

    x: float  # [m] east
    # [m] north
    y: float
    name: str = "#1"


def test_descriptions_are_found_and_their_absence_is_named():
    made = Reference()
    made.add("fly", fly)
    made.add("Spot", Spot)
    assert made.gaps == {"fly": ["speed", "gently", "pace (described, but no argument)"], "Spot": ["name"]}
    assert {
        "### `fly(height, speed, *, gently, **options) -> None`",
        "| `height` | `float` |  | [m] above the pad. |",
        r"| `speed` | `float \| None` | `None` |  |",
        "**Returns** Nothing.",
        "| `x` | `float` |  | [m] east |",
        "| `y` | `float` |  | [m] north |",
    } <= set(made.text.splitlines())

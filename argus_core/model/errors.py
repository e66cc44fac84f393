"""The errors that Argus raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class ArgusError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(ArgusError, ValueError):
    """A file, key or argument is wrong. Commands exit with status 2."""


class FlightError(ArgusError):
    """A check or a flight failed. Commands exit with status 1."""


@contextmanager
def not_exiting(whose: str, kind: type[ArgusError] = FlightError) -> Iterator[None]:
    """Round a user's code, whose `sys.exit(0)` would otherwise pass for a run that went well."""
    try:
        yield
    except SystemExit as stop:
        raise kind(f"{whose} called sys.exit({'' if stop.code is None else repr(stop.code)})") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Offer the nearest known word, and list them all where none is near."""
    choices = sorted(known)
    if near := get_close_matches(word, choices, n=1, cutoff=0.5):
        return f"did you mean '{near[0]}'?"
    return f"choose from {', '.join(choices)}"

"""Writes files, with their folders, and with an error that a user can act on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from argus_core.model.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """For a block that creates the file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a name to write under, which then takes the file's place, so that a kill never leaves half of one."""
    with writing(path):
        partial = path.with_name(f"{path.name}.partial")
        try:
            yield partial
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with writing(path):
        path.write_text(text, encoding="utf-8", newline="")


def safe_name(text: str) -> str:
    """A user's id, as part of a file's name."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", text)[:40]

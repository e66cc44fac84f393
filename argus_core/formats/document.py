"""One of Argus's own files, with overrides, validated into a model with errors that say where."""

import re
from collections.abc import Container, Mapping
from copy import copy
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from argus_core.formats.overrides import Overrides, key_path, parse_overrides, with_overrides
from argus_core.formats.text import read_text
from argus_core.formats.tree import KeyPath, TreeError, line_of, parse_tree, spelling
from argus_core.model.base import FORMAT_VERSION, KeyProblem
from argus_core.model.errors import InputError, suggestion

MAX_DOCUMENT_BYTES = 50_000_000
Model = TypeVar("Model", bound=BaseModel)

_PLAIN_WORDS = {
    "missing": "is missing",
    "finite_number": "should be a finite number",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "tuple_type": "should be a list",
    "model_type": "should be a mapping of keys to values",
    "string_type": "should be text",
}


class Document:
    def __init__(
        self, tree: dict[str, Any], overrides: Overrides = (), path: Path | None = None, text: str = ""
    ) -> None:
        """`path` and `text` are those of the file that the tree came from, if it came from one."""
        changes = parse_overrides(overrides)
        self._tree, self._path, self._text = with_overrides(tree, changes), path, text
        self._overridden = [key_path(key) for key in changes]
        version = str(self.get("format_version") or "")
        if version.isdigit() and int(version[:9]) > FORMAT_VERSION:
            raise self.error(("format_version",), f"{version} is newer than this Argus reads; upgrade Argus")

    @classmethod
    def read(cls, path: Path, overrides: Overrides = ()) -> "Document":
        text = read_text(path, MAX_DOCUMENT_BYTES)
        try:
            tree = parse_tree(text)
        except TreeError as error:
            raise InputError(f"{path}{f', line {error.line}' if error.line else ''}: {error}") from None
        if not isinstance(tree, dict):
            raise InputError(f"{path}: {'is empty' if tree is None else 'should be a mapping of keys to values'}")
        return cls(tree, overrides, path, text)

    def get(self, key: str) -> Any:
        return self._tree.get(spelling(self._tree, key))

    def only(self, keys: Container[str]) -> "Document":
        """A copy without its other top-level keys."""
        part = copy(self)
        part._tree = {key: value for key, value in self._tree.items() if key.strip().lower() in keys}
        return part

    def replace(self, key: str, value: Any) -> None:
        self._tree[spelling(self._tree, key)] = value

    def validated(self, model: type[Model], within: KeyPath = (), only: str | None = None) -> Model:
        """The whole document, or the part `within` it, or `only` one key of that, as a model."""
        part: Any = self._tree
        for step in within:
            part = part[step if isinstance(step, int) else spelling(part, step)]
        try:
            return model.model_validate(
                {only: part[spelling(part, only)]} if only else part,
                context={"folder": self._path.parent if self._path else Path()},
            )
        except ValidationError as error:
            path, cause = explain(error)
            raise self.error((*within, *path), cause) from None

    def error(self, path: KeyPath, cause: str) -> InputError:
        if self._path is None:
            return InputError(cause if path[-1:] in ((), ("file",)) else f"{dotted(path)}: {cause}")
        if any(key[: len(path)] == path or path[: len(key)] == key for key in self._overridden if path):
            place = f"{self._path}, with --set"
        else:
            line = line_of(self._text, path)
            place = f"{self._path}, line {line}" if line else str(self._path)
        return InputError(f"{place}: {dotted(path)}: {cause}" if path else f"{place}: {cause}")


def validated_options(model: type[Model], given: Mapping[str, Any], section: str = "") -> Model:
    """Arguments of a function or command, checked as the keys of a file would be."""
    document = Document({section: dict(given)} if section else dict(given))
    return document.validated(model, (section,) if section else ())


def dotted(path: KeyPath) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def explain(error: ValidationError) -> tuple[KeyPath, str]:
    """The first fault's key and cause, in plain words."""
    fault = error.errors()[0]
    path = tuple(
        part for part in fault["loc"] if not re.search(r"^<|^literal\[|^function-|^tuple\[|^dict\[", str(part))
    )
    context, given = fault.get("ctx", {}), fault["input"]
    if isinstance(cause := context.get("error"), ValueError):
        return path + (cause.path if isinstance(cause, KeyProblem) else ()), str(cause)
    if fault["type"] == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return path, f"'{given}' is unknown; {suggestion(str(given), choices)}"
    if fault["type"] in ("too_long", "too_short"):
        bound = f"at most {context['max_length']:,}" if "max_length" in context else f"at least {context['min_length']}"
        return path, f"should have {bound} entries"
    words = _PLAIN_WORDS.get(fault["type"], fault["msg"].removeprefix("Input "))
    if str(given).lower().strip("+-.") in ("nan", "inf", "infinity"):
        words = _PLAIN_WORDS["finite_number"]
    return path, f"{words}, not {str(given)[:40]}" if isinstance(given, str | int | float) else words

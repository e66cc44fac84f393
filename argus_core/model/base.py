"""The base of every section of a file, and the value types that sections share."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from argus_core.model.errors import suggestion

FORMAT_VERSION = 1
FROM_AIRFRAME: Any = None  # a default that validation replaces with the airframe's
MAX_COORDINATE = 1e8  # [m] beyond any map grid, and doubles still resolve the rule's micrometre


class KeyProblem(ValueError):
    """A fault that belongs to one key below the section being validated."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


class Section(BaseModel):
    """An immutable mapping whose keys ignore letter case, and which refuses unknown ones."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, validate_default=True
    )

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        known = cls.__pydantic_fields__
        if not isinstance(given, dict) or given.keys() <= known.keys():
            return given
        matched: dict[str, Any] = {}
        for key, value in given.items():
            name = str(key).strip().lower()
            if name.isdigit() and value is None:
                raise KeyProblem(f"a stray '{key}': write decimals with a point, not a comma", key)
            if name not in known:
                raise KeyProblem(f"unknown key; {suggestion(name, known)}", key)
            if name in matched:
                raise KeyProblem("given twice", key)
            matched[name] = value
        return matched


def _read_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and "," in value:
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", value):
            raise ValueError(f"'{value}' could be a decimal or thousands; write it without a comma")
        return value.replace(",", ".", 1)
    return value


def beside_its_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return (folder / Path(str(path).replace("\\", "/")).expanduser()).resolve()


def _supported(version: int) -> int:
    if version > FORMAT_VERSION:
        raise ValueError(f"{version} is newer than this Argus reads ({FORMAT_VERSION}); upgrade Argus")
    return version


def within(least: float, most: float) -> AfterValidator:
    """A bound whose message gives the whole range."""

    def check(value: float) -> float:
        if not least <= value <= most:
            raise ValueError(f"should be from {least:g} to {most:g}, not {value:g}")
        return value

    return AfterValidator(check)


def stated_keys(given: Any) -> set[str]:
    return {str(key).strip().lower() for key, value in given.items() if value is not None}


def stated(given: Any, key: str) -> Any:
    """What a section that has yet to be validated gives for a key, in any letter case."""
    found = (value for name, value in given.items() if str(name).strip().lower() == key)
    return next(found, None)


def restated(given: Mapping[Any, Any], key: str, value: Any) -> dict[Any, Any]:
    return {name: old for name, old in given.items() if str(name).strip().lower() != key} | {key: value}


def with_defaults(given: Any, defaults: Mapping[str, Any]) -> Any:
    """A section as it was given, and the defaults for the keys that it leaves out."""
    if not isinstance(given, dict):
        return given
    missing = defaults.keys() - stated_keys(given)
    kept = {key: value for key, value in given.items() if str(key).strip().lower() not in missing}
    return kept | {key: defaults[key] for key in defaults if key in missing}


Lenient = BeforeValidator(_read_number)
AnyCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
Real = Annotated[float, Field(ge=-MAX_COORDINATE, le=MAX_COORDINATE), Lenient]
Positive = Annotated[float, Field(gt=0, le=MAX_COORDINATE), Lenient]
NonNegative = Annotated[float, Field(ge=0, le=MAX_COORDINATE), Lenient]
Share = Annotated[float, Field(ge=0, le=1), Lenient]
Point = tuple[Real, Real]
Name = Annotated[str, Field(min_length=1, max_length=200)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
FilePath = Annotated[Path, AfterValidator(beside_its_file)]
FormatVersion = Annotated[int, Field(ge=1), AfterValidator(_supported)]

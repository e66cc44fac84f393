"""Keys that name either something built in, or a user's own code."""

import re
from pathlib import Path

from pydantic import AfterValidator, ValidationInfo

from argus_core.model.base import beside_its_file
from argus_core.model.errors import suggestion


def builtin_or_plugin(*builtins: str, or_onnx: bool = False, kind: str = "Class") -> AfterValidator:
    """One of these names, or a user's own code as `file.py:Class` or `package.module:Class`."""

    def check(name: str, info: ValidationInfo) -> str:
        if name.strip().lower() in builtins:
            return name.strip().lower()
        if or_onnx and name.lower().endswith(".onnx"):
            return str(beside_its_file(Path(name), info))
        file, _, attribute = name.rpartition(":")
        if not file.endswith(".py"):
            if re.fullmatch(r"\w+(\.\w+)*:\w+", name.strip()):
                return name.strip()
            own = "FILE.onnx, " * or_onnx + f"file.py:{kind} or package.module:{kind}"
            raise ValueError(f"'{name}' is unknown; {suggestion(name, builtins)} (or name your own as {own})")
        return f"{beside_its_file(Path(file), info)}:{attribute}"

    return AfterValidator(check)


def onnx_and_layout(name: str) -> tuple[str, str | None] | None:
    """The parts of `MODEL.onnx` or `MODEL.onnx:LAYOUT`; None for any other name."""
    parts = re.fullmatch(r"(?is)(.+\.onnx)(?::\s*([\w-]+))?", name)
    return (parts[1], parts[2] and parts[2].lower()) if parts else None


def detector_beside_its_file(name: str, info: ValidationInfo) -> str:
    """A file or folder is found from the world's own. A name that is neither is a hub's, or a package's."""
    name = name.strip()
    if onnx := onnx_and_layout(name):
        return ":".join(filter(None, [str(beside_its_file(Path(onnx[0]), info)), onnx[1]]))
    file, _, attribute = name.rpartition(":")
    if file.endswith(".py"):
        return f"{beside_its_file(Path(file), info)}:{attribute}"
    if name.endswith(".py"):
        raise ValueError(f"should name its class too, as {name}:Class")
    return str(folder) if (folder := beside_its_file(Path(name), info)).is_dir() else name

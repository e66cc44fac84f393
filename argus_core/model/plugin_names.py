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

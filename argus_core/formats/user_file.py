"""A user's file, opened once, in the forms that the formats' tests and readers ask for."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from argus_core.formats.tables.table import Table, parse_table
from argus_core.formats.text import decoded, read_bytes
from argus_core.model.errors import InputError

HEAD = 200_000  # characters, within which a format shows itself


@dataclass
class UserFile:
    path: Path
    is_one_person: bool = False  # as each file of a folder is
    notes: list[str] = field(default_factory=list)  # what was assumed in opening it

    @cached_property
    def data(self) -> bytes:
        return b"" if self.path.is_dir() else read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        return decoded(self.path, self.data, self.notes)

    @cached_property
    def table(self) -> Table:
        return parse_table(self.path, self.text, self.notes)

    @cached_property
    def xml_root(self) -> str:
        """Its tag in lower case; empty if the file is not XML."""
        if not self.has(r"\A\s*<"):
            return ""
        tag = re.search(r"<(?:\w+:)?([\w.-]+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", self._head))
        return tag[1].lower() if tag else "?"

    def begins(self, mark: bytes) -> bool:
        return bool(re.match(mark, self.data, re.DOTALL))

    def has(self, pattern: str) -> bool:
        """Near its start, in any letter case. A file that is not text has nothing."""
        return bool(re.search(pattern, self._head, re.IGNORECASE | re.MULTILINE))

    @cached_property
    def _head(self) -> str:
        try:
            return self.text[:HEAD]
        except InputError:
            return ""

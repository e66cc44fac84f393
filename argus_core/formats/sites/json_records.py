"""JSON that may be one record, or a record a line."""

import json
import re
from typing import Any

from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError

_BETWEEN = re.compile(r"[\s\x1e,]*")  # GeoJSON sequences may begin each record with a separator


def json_records(file: UserFile) -> list[Any]:
    """Those of a list at the top too."""
    text, decoder, records, at = file.text, json.JSONDecoder(), [], 0
    try:
        while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
            record, at = decoder.raw_decode(text, gap.end())
            records += record if isinstance(record, list) else [record]
    except json.JSONDecodeError as error:
        raise InputError(f"{file.path}, line {error.lineno}: is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{file.path}: is JSON that is nested too deep, or has a number that is too long") from None
    return records

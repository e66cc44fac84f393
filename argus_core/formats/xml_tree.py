"""An XML file's elements, with plain lower-case tags."""

import re
from pathlib import Path
from xml.etree import ElementTree

from argus_core.formats.text import read_text
from argus_core.model.errors import InputError


def xml_text(path: Path) -> str:
    """Without its declaration, which may name an encoding that the file is no longer in."""
    return re.sub(r"\A\s*<\?xml.*?\?>", "", read_text(path)).strip()


def read_xml(path: Path) -> ElementTree.Element:
    """`kind_of` has refused a file that declares entities."""
    try:
        root = ElementTree.fromstring(xml_text(path))
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: is damaged or cut-off XML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root

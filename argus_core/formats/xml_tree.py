"""An XML file's elements, with plain lower-case tags."""

import re
from pathlib import Path
from xml.etree import ElementTree

from argus_core.formats.reading import naming_damage
from argus_core.formats.text import read_text


def xml_text(path: Path) -> str:
    """Without its declaration, which may name an encoding that the file is no longer in."""
    return re.sub(r"\A\s*<\?xml.*?\?>", "", read_text(path)).strip()


def read_xml(path: Path) -> ElementTree.Element:
    """`kind_of` has refused a file that declares entities."""
    with naming_damage(path, "is damaged or cut-off XML", ElementTree.ParseError):
        root = ElementTree.fromstring(xml_text(path))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root

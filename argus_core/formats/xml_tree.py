"""An XML file's elements, with plain lower-case tags."""

import re
from xml.etree import ElementTree

from argus_core.formats.reading import naming_damage
from argus_core.formats.user_file import UserFile
from argus_core.model.errors import InputError


def xml_text(file: UserFile) -> str:
    """Without its declaration, which may name an encoding that the file is no longer in."""
    if "<!ENTITY" in file.text:
        raise InputError(f"{file.path}: declares entities, which can expand without limit")
    return re.sub(r"\A\s*<\?xml.*?\?>", "", file.text).strip()


def read_xml(file: UserFile) -> ElementTree.Element:
    with naming_damage(file.path, "is damaged or cut-off XML", ElementTree.ParseError):
        root = ElementTree.fromstring(xml_text(file))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root

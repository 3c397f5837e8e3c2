"""A workbook with only its cells and their number formats, in the usual dialect.

openpyxl finds no sheet in Strict Open XML, and stops at any font, fill or view that it does not expect.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_USUAL_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": _MAIN.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_STYLES = "xl/styles.xml"
_ONLY_FOR_SHOW = re.compile(
    rb"<((?:\w+:)?(?:rPr|phoneticPr|bookViews|sheetPr|sheetViews|sheetFormatPr|cols|conditionalFormatting"
    rb"|dataValidations|autoFilter|printOptions|pageMargins|pageSetup|headerFooter))(?:\s[^<>]*)?(?:/>|(?<!/)>.*?</\1>)",
    re.DOTALL,
)


def plain_workbook(source: zipfile.ZipFile) -> io.BytesIO:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name in dict.fromkeys(source.namelist()):
            if name.endswith((".xml", ".rels")) and not name.startswith("docProps/"):
                part = source.read(name)
                for strict, usual in _USUAL_NAMESPACES.items():
                    part = part.replace(strict, usual)
                archive.writestr(name, _number_formats(part) if name == _STYLES else _ONLY_FOR_SHOW.sub(b"", part))
    return out


def _number_formats(styles: bytes) -> bytes:
    root, plain = ElementTree.fromstring(styles), ElementTree.Element("styleSheet", xmlns=_MAIN)
    for group, tag, keys in ("numFmts", "numFmt", ("numFmtId", "formatCode")), ("cellXfs", "xf", ("numFmtId",)):
        kept = ElementTree.SubElement(plain, group)
        for element in root.iterfind(f"{{*}}{group}/{{*}}{tag}"):
            ElementTree.SubElement(kept, tag, {key: element.attrib[key] for key in keys if key in element.attrib})
    return ElementTree.tostring(plain)

"""The sheets of an .xlsx workbook as comma-separated text, with a line for each row."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from ...errors import InputError
from ...text.numerals import reads_either_way
from .plain_workbook import plain_workbook
from .sheet_xml import Markup, Merged, read_markup
from .unpacking import check_bytes

ZIP_MARK, OLD_WORKBOOK_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_ROWS = 1 << 20  # The format's own limit.
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(1|true)"')
_CARRIAGE_RETURN = re.compile("_x000D_", re.IGNORECASE)  # As a workbook spells it.
_UNSAVED_TEXT = "(formula)"
_UNSAVED = "holds a formula without a saved value: open the workbook in a spreadsheet, and save it"
# A number format is made of quoted text, brackets, escaped characters, padding and single characters.
_FORMAT_TOKEN = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].|.')


class Fault(NamedTuple):
    """Cells of one row that have no value to read. It matters only if their column is read."""

    columns: range
    cause: str


@dataclass
class Sheet:
    is_hidden: bool
    text: str = ""
    faults: dict[int, list[Fault]] = field(default_factory=lambda: defaultdict(list))  # By line.
    filled: set[int] = field(default_factory=set)  # The columns in which a merged cell stands for several rows.
    true_numbers: set[str] = field(default_factory=set)  # As `Document.true_numbers`.


def sheets_of(data: bytes) -> dict[str, Sheet]:
    """The sheets that hold anything by name, the visible ones first. Its errors do not name the file."""
    if data.startswith(OLD_WORKBOOK_MARK):
        raise InputError("this is an old or encrypted workbook: save it as .xlsx or CSV")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = archive.infolist()
        check_bytes(sum(member.file_size for member in members), " once unpacked")
        if not any(member.filename.startswith("xl/") for member in members):
            raise InputError("this archive is no .xlsx workbook: unpack it, or save it as .xlsx or CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which do not matter here.
            sheets = _read_sheets(plain_workbook(archive))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"the workbook is damaged or truncated: {error}") from None
    in_order = sorted(sheets.items(), key=lambda item: item[1].is_hidden)
    return {name: sheet for name, sheet in in_order if sheet.text.strip(', \n"')}


def cell_name(line: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{line}"


def _read_sheets(file: io.BytesIO) -> dict[str, Sheet]:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
    reader.read()
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    awaits_calculation = bool(_AWAITS_CALCULATION.search(reader.archive.read(reader.parser.workbook_part_name)))
    return {
        source.title: _read_sheet(source, read_markup(reader.archive.read(parts[source.title]), awaits_calculation))
        for source in reader.wb.worksheets
    }


def _read_sheet(source: Any, markup: Markup) -> Sheet:
    source.reset_dimensions()  # Some programs state them wrongly.
    sheet, out = Sheet(source.sheet_state != "visible"), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    waiting = sorted(markup.merged, key=lambda merged: -merged.top)
    current: dict[Merged, str] = {}  # The merged cells that reach this row, with their text.
    for line, row in enumerate(source.rows, 1):
        if line > _MAX_ROWS:
            raise ValueError(f"a sheet has more than {_MAX_ROWS:,} rows")
        check_bytes(out.tell(), " once unpacked")
        cells = [_shown(cell) for cell in row]
        for column, cell in enumerate(row):
            if type(cell.value) in (int, float) and reads_either_way(cells[column]):
                sheet.true_numbers.add(cells[column])
            if (line, column) in markup.unsaved:
                cells[column] = _UNSAVED_TEXT
                sheet.faults[line].append(Fault(range(column, column + 1), _UNSAVED))
            elif cell.data_type == "e":
                sheet.faults[line].append(Fault(range(column, column + 1), f"holds the error {cell.value}"))
        current = {merged: text for merged, text in current.items() if merged.bottom >= line}
        while waiting and waiting[-1].top <= line:
            merged = waiting.pop()
            current[merged] = cells[merged.left] if merged.left < len(cells) else ""
        if any(cells):
            _apply_merged(sheet, line, cells, current)
        writer.writerow(cells)
    sheet.text = out.getvalue()
    return sheet


def _apply_merged(sheet: Sheet, line: int, cells: list[str], current: dict[Merged, str]) -> None:
    """A cell that is merged down holds for each of its rows. One that is merged across has no value further right."""
    for merged, text in current.items():
        if text and merged.right > merged.left:
            cause = "is merged with the cell to its left: unmerge them"
            sheet.faults[line].append(Fault(range(merged.left + 1, merged.right + 1), cause))
        if text and line > merged.top:
            cells += [""] * (merged.left + 1 - len(cells))
            cells[merged.left] = text
            sheet.filled.add(merged.left)
            sheet.faults[line] += [fault for fault in sheet.faults[merged.top] if merged.left in fault.columns]


@lru_cache(maxsize=1024)
def _percent_exponent(number_format: str) -> int | None:
    """The power of ten by which a format multiplies a number before its percent sign, or None without that sign."""
    tokens = _FORMAT_TOKEN.findall(number_format)
    for_positives = tokens[: tokens.index(";")] if ";" in tokens else tokens
    if "%" in for_positives:
        return 2
    return 0 if any(token.startswith(('"', "\\")) and "%" in token for token in for_positives) else None


def _shown(cell: Any) -> str:
    """A percentage keeps its sign, lest a heading's % be applied twice; and an id its leading zeros."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, datetime.timedelta):  # What a spreadsheet makes of 24:02.
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if type(value) not in (int, float):
        return " ".join(_CARRIAGE_RETURN.sub("\r", str(value)).splitlines())
    if (exponent := _percent_exponent(cell.number_format)) is not None:
        return f"{Decimal(repr(value)).scaleb(exponent):f}%"
    if value == int(value) and abs(value) < 2**53:
        return str(int(value)).zfill(0 if cell.number_format.strip("0") else len(cell.number_format))
    return repr(value)

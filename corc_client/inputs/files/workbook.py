"""Rows of cells from .xlsx, .xls and .ods workbooks, which calamine reads."""

import datetime
import io
import re
import zipfile
from collections.abc import Container, Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from corc_client.inputs.files.numbers import MergedNumber, StoredNumber, Uncalculated
from corc_client.inputs.files.rows import Row
from corc_client.inputs.files.sheet_layout import (
    SheetLayout,
    parse_column_letters,
    read_ods_layouts,
    read_xls_layouts,
    read_xlsx_layouts,
)
from corc_client.inputs.files.source import MAX_TABLE_BYTES, Source, shown
from corc_core.errors import InputError

_HARMLESS_BYTES, _MAX_STYLE_TAGS = 2**23, 500_000
# calamine makes room for every cell up to the last row and column with a value, at 32 bytes each.
_HARMLESS_CELLS = 2**22
_MARK = "\ufdd0"  # A noncharacter, which no user's text has.
_FILLED = re.compile(rb"""\sr=["']([A-Za-z]+)(\d{1,12})["'][^<>/]*>(?!</)""")
_FORMULA = re.compile(rb"<c\b([^<>/]*)>\s*<f\b[^<>]*?(?:/>|>([^<]*)</f>)\s*(?:<v ?/>|<v>([^<]*)</v>)?\s*</c>")
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_NOT_A_NUMBER = re.compile(rb'\st="(?!n")')
_ODS_RUN = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)[\s>/][^<]*")


class Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        with self._guarded():
            source.parsed_workbook = source.parsed_workbook or self._parse(source.read())
        self._book: CalamineWorkbook = source.parsed_workbook[0]
        self._layouts: dict[str, SheetLayout] = source.parsed_workbook[1]

    def list_visible_sheets(self) -> list[str]:
        worksheets = (each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet)
        return [each.name for each in worksheets if each.visible == SheetVisibleEnum.Visible]

    def sheets(self, option: str) -> list[str]:
        """The sheet that the user named, or else all the visible ones."""
        if (requested := self._source.options.sheet) is None:
            return self.list_visible_sheets()
        names = self._book.sheet_names
        if named := [name for name in names if name.strip().casefold() == requested.strip().casefold()]:
            return named[:1]
        raise self._source.error(f"{option} {shown(requested)} is not among its sheets: {', '.join(map(shown, names))}")

    def rows(self, name: str, units: Container[str] = ()) -> Iterator[Row]:
        """With merged cells filled in. A number is followed by any of `units` that its format shows."""
        with self._guarded():
            sheet, layout = self._book.get_sheet_by_name(name), self._layouts.get(name, SheetLayout())
            pending = sorted(sheet.merged_cell_ranges or layout.merged, reverse=True)
            merged: dict[int, tuple[int, str]] = {}  # By column: the last row of a merged range, and its value.
            for row, values in enumerate(sheet.iter_rows() if sheet.start else ()):
                cells = [""] * (sheet.start or (0, 0))[1]
                cells += [
                    _format_cell(value, layout.formats.get((row, column), ""), units)
                    for column, value in enumerate(values, len(cells))
                ]
                # A title or a banner is merged across columns too, but has nothing beside it.
                is_banner = bool(pending) and sum(map(bool, cells)) < 2
                while pending and pending[-1][0][0] <= row:
                    (_, left), (bottom, right) = pending.pop()
                    if left < len(cells) and (text := cells[left]):
                        copy = MergedNumber(text) if isinstance(text, StoredNumber) else text
                        columns = range(left, min(left if is_banner else right, len(cells) - 1) + 1)
                        merged |= dict.fromkeys(columns, (bottom, copy))
                if merged and any(cells):
                    merged = {column: entry for column, entry in merged.items() if entry[0] >= row}
                    cells = [cell or merged.get(column, (0, ""))[1] for column, cell in enumerate(cells)]
                yield row + 1, cells

    def filter_hidden_rows(self, name: str, rows: Iterator[Row]) -> Iterator[Row]:
        """A hidden row with a value needs `include_hidden_rows` or `skip_hidden_rows`."""
        options, hidden = self._source.options, self._layouts.get(name, SheetLayout()).hidden_rows
        for line, cells in rows:
            if line - 1 not in hidden or options.include_hidden_rows:
                yield line, cells
            elif any(cells) and not options.skip_hidden_rows:
                cause = f"this row of the sheet {shown(name)} is hidden or filtered out"
                remedy = "pass `include_hidden_rows` to read all such rows, or `skip_hidden_rows` to leave them out"
                raise self._source.error(f"{cause}; {remedy}", line, "ambiguous")

    def _parse(self, data: bytes) -> tuple[CalamineWorkbook, dict[str, SheetLayout]]:
        """Check the limits, and put text in the cells that calamine would misread."""
        if not data.startswith(b"PK"):
            return CalamineWorkbook.from_filelike(io.BytesIO(data)), read_xls_layouts(data)
        source, archive = self._source, zipfile.ZipFile(io.BytesIO(data))
        source.check_expansion(len(data), unpacked := sum(part.file_size for part in archive.filelist), _HARMLESS_BYTES)
        if unpacked > MAX_TABLE_BYTES:
            raise source.over_limit("the workbook unpacks to over the limit of 1 GiB; save the sheet as .csv")
        parts = {name: archive.read(name) for name in archive.namelist()}
        is_stale = bool(re.search(rb"fullCalcOnLoad=.(1|true)", parts.get("xl/workbook.xml", b"")))
        styles = max((xml for name, xml in parts.items() if name.lower().endswith("styles.xml")), key=len, default=b"")
        if styles.count(b"<") > _MAX_STYLE_TAGS:
            raise source.over_limit("the workbook has too many styles; save the sheet as .csv")
        with zipfile.ZipFile(result := io.BytesIO(), "w") as copy:
            for name, xml in parts.items():
                rows, columns = _ods_extent(xml) if name == "content.xml" else _extent(xml)
                if rows * columns > max(_HARMLESS_CELLS, len(xml) // 2):
                    cause = f"a sheet has values as far out as row {rows:,} and column {columns:,}, and is mostly empty"
                    raise source.over_limit(f"{cause}; delete those that lie outside the table")
                copy.writestr(name, _mark_formulas(xml, is_stale=is_stale) if "worksheets/" in name else xml)
        book = CalamineWorkbook.from_filelike(io.BytesIO(result.getvalue()))
        if "xl/workbook.bin" in parts:
            raise source.error("hidden rows and number formats cannot be read from .xlsb; save the workbook as .xlsx")
        layouts = read_ods_layouts(parts["content.xml"]) if "content.xml" in parts else read_xlsx_layouts(parts, styles)
        return book, layouts

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Damage gives errors of almost any type, among them Rust's panics, which are no `Exception`."""
        try:
            yield
        except (InputError, KeyboardInterrupt, GeneratorExit, SystemExit):
            raise
        except PasswordError:
            raise self._source.error("the workbook is protected by a password; save it without one") from None
        except BaseException as error:
            cause = f"this is no .xlsx, .xls or .ods workbook, or it is damaged or cut off ({shown(str(error))})"
            raise self._source.error(cause) from None


def _extent(xml: bytes) -> tuple[int, int]:
    rows, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1][:9])
    return rows, max(map(parse_column_letters, letters), default=0)


def _ods_extent(xml: bytes) -> tuple[int, int]:
    row = column = rows = columns = 0
    for tag in _ODS_RUN.finditer(xml):
        run = int(found[1]) if (found := re.search(rb"-repeated=.(\d{1,12})", tag[0])) else 1
        row, column = {b"": (0, 0), b"-row": (row + run, 0), b"-cell": (row, column + run)}[tag[1]]
        if b"value" in tag[0]:
            rows, columns = max(rows, row), max(columns, column)
    return rows, columns


def _mark_formulas(xml: bytes, *, is_stale: bool) -> bytes:
    """calamine gives a blank or 0 for errors and for formulas with no result."""

    def mark_formula(cell: re.Match[bytes]) -> bytes:
        if _NOT_A_NUMBER.search(cell[1]) or (cell[3] and not has_only_zeros):
            return cell[0]
        return b'<c%s t="str"><v>%s=%s</v></c>' % (cell[1].replace(b' t="n"', b""), _MARK.encode(), cell[2] or b"")

    if b"<f" in xml:
        # Libraries that cannot calculate store 0 for every formula, and ask for a calculation on opening.
        has_only_zeros = is_stale and all(cell[3] in (None, b"", b"0") for cell in _FORMULA.finditer(xml))
        xml = _FORMULA.sub(mark_formula, xml)
    return xml.replace(b' t="e"', b' t="str"')


def _format_number(value: float, code: str, units: Container[str]) -> str:
    # A spreadsheet keeps 15 digits and replaces the rest with zeros. Scientific notation marks that loss.
    if not (abs(value) < 1e15 or (abs(value) < 2**53 and value % 10)):
        return StoredNumber(f"{value:.15e}")
    number = StoredNumber(int(value) if value == int(value) else value)
    if not code:
        return number
    if not code.strip("0"):
        return number.zfill(len(code)) if number.isdecimal() else number
    section = code.partition(";")[0]
    unit = "".join(map("".join, _FORMAT_LITERAL.findall(section))).strip(" .")
    if unit.lower().replace("³", "3").replace("/", "") not in units:
        return number
    # Each comma after the digits scales by 1,000. A fourth decimal keeps 1.125 from being read as 1125.
    scale = 1000 ** len(found[1]) if (found := re.search(r"[0#](,+)(?![,0#])", section)) else 1
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value / scale:.15g}") + f" {unit}"


def _format_cell(value: object, code: str, units: Container[str]) -> str:
    """`code` is the cell's number format."""
    if isinstance(value, str):
        return Uncalculated(value[1:]) if value.startswith(_MARK) else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _format_number(value, code, units)
    if not isinstance(value, datetime.date):
        return str(value)
    # A time past 24:00 is stored as one of the calendar's first days.
    zero = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}.get(value.year)
    moment = datetime.datetime.fromisoformat(str(value))
    # calamine gives a date for its 00:00, which would mean the whole day.
    return str(moment - zero if zero else moment if "h:m" in code.lower() else value)

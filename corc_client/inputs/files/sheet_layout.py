"""What calamine does not report about a sheet: hidden rows, number formats and, in .ods, merged cells."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree import ElementTree

import xlrd

CellIndex = tuple[int, int]
"""A row and a column, from 0."""

_XLSX_TAG = re.compile(rb"<(?:\w+:)?(row|c)\b([^<>]*)>")
_HIDDEN = re.compile(rb"""\shidden=["'](?:1|true)""")
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]{0,9})(\d{1,12})""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
# Padding with zeros, a date with a time, or literal text.
_RELEVANT_FORMAT = re.compile(r'(?i)00+|.*d.*h:m.*|[^:]*(?:[0#]|general)[^:]*["\\].*|".*[0#]')
_TABLE, _OFFICE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office"))


@dataclass
class SheetLayout:
    """`formats` has Excel's codes, only where they change the meaning. `merged` has first and last cells."""

    hidden_rows: set[int] = field(default_factory=set)
    formats: dict[CellIndex, str] = field(default_factory=dict)
    merged: list[tuple[CellIndex, CellIndex]] = field(default_factory=list)


@lru_cache(maxsize=2**14)
def parse_column_letters(letters: bytes) -> int:
    """Return 1 for A and 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def read_xlsx_layouts(parts: Mapping[str, bytes], styles: bytes) -> dict[str, SheetLayout]:
    """Return the layouts by sheet name. `parts` are the members of the archive."""
    stylesheet = ElementTree.fromstring(styles or b"<styleSheet/>")
    codes = {"22": "d h:mm"}
    codes |= {tag.get("numFmtId", ""): tag.get("formatCode", "") for tag in stylesheet.iterfind("{*}numFmts/*")}
    used = [codes.get(tag.get("numFmtId", ""), "")[:99] for tag in stylesheet.iterfind("{*}cellXfs/*")]
    formats = {b"%d" % style: code for style, code in enumerate(used) if _RELEVANT_FORMAT.fullmatch(code)}
    by_path = {name.lower().replace("\\", "/"): xml for name, xml in parts.items()}
    targets = {
        tag.get("Id"): tag.get("Target", "") for tag in ElementTree.fromstring(by_path["xl/_rels/workbook.xml.rels"])
    }
    layouts = {}
    for sheet in ElementTree.fromstring(by_path["xl/workbook.xml"]).iterfind("{*}sheets/*"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        xml = by_path.get("xl/" + target.lower().lstrip("/").removeprefix("xl/"), b"")
        layouts[sheet.get("name", "")] = _scan_xlsx_sheet(xml if formats or b"hidden=" in xml else b"", formats)
    return layouts


def _scan_xlsx_sheet(xml: bytes, formats: Mapping[bytes, str]) -> SheetLayout:
    layout, row, column = SheetLayout(), 0, 0
    for tag in _XLSX_TAG.finditer(xml):
        reference = _REFERENCE.search(tag[2])
        if tag[1] == b"row":
            row, column = int(reference[2]) if reference else row + 1, 0
            if _HIDDEN.search(tag[2]):
                layout.hidden_rows.add(row - 1)
        else:
            column = parse_column_letters(reference[1]) if reference else column + 1
            if (style := _STYLE.search(tag[2])) and style[1] in formats:
                layout.formats[row - 1, column - 1] = formats[style[1]]
    return layout


def read_xls_layouts(data: bytes) -> dict[str, SheetLayout]:
    """Return the layouts by sheet name."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    used = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    formats = {style: code for style, code in enumerate(used) if _RELEVANT_FORMAT.fullmatch(code[:99])}
    layouts = {}
    for sheet in book.sheets():
        layout = layouts[sheet.name] = SheetLayout({row for row, info in sheet.rowinfo_map.items() if info.hidden})
        for row in range(sheet.nrows):
            cells = enumerate(sheet.row(row))
            layout.formats |= {(row, column): formats[c.xf_index] for column, c in cells if c.xf_index in formats}
    return layouts


def read_ods_layouts(content: bytes) -> dict[str, SheetLayout]:
    """Return the layouts by sheet name. A format is inferred from the text that is stored beside each number."""
    layouts = {}
    for table in ElementTree.fromstring(content).iter(f"{_TABLE}table"):
        layout = layouts[table.get(f"{_TABLE}name", "")] = SheetLayout()
        rows = range(0)
        for row in table.iter(f"{_TABLE}table-row"):
            rows, columns = range(rows.stop, rows.stop + _get_count(row, "rows-repeated")), range(0)
            if row.get(f"{_TABLE}visibility", "visible") != "visible" and any(map(_get_value_type, row)):
                layout.hidden_rows.update(rows)
            for cell in row:
                columns = range(columns.stop, columns.stop + _get_count(cell, "columns-repeated"))
                height, width = _get_count(cell, "rows-spanned"), _get_count(cell, "columns-spanned")
                if height * width > 1:
                    layout.merged.append(((rows[0], columns[0]), (rows[0] + height - 1, columns[0] + width - 1)))
                text = "".join(cell.itertext()).strip()[:99] if _get_value_type(cell) == "float" else ""
                if found := re.fullmatch(r"(0\d+)|-?[\d.,\s]+([^\W\d].*)", text):
                    code = "0" * len(text) if found[1] else f'0"{found[2]}"'
                    layout.formats |= {(index, column): code for index in rows for column in columns}
    return layouts


def _get_count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _get_value_type(cell: ElementTree.Element) -> str | None:
    return cell.get(f"{_OFFICE}value-type")

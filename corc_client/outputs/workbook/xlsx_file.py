"""Laying the workbook out, for the screen and for paper."""

import math
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from corc_client.outputs.figures.doubts import warnings_about
from corc_client.outputs.figures.set_aside import set_aside_lines
from corc_client.outputs.style import INK, title_of
from corc_client.outputs.text import batches, utf8
from corc_client.outputs.workbook import contents
from corc_client.outputs.workbook.cells import Cells
from corc_client.outputs.workbook.tables import TEXT, Column, Table
from corc_core.jobs.plan import Plan

# Excel's limits, less room for what stands above a table.
MAX_ROWS = 1_048_576 - 76
MAX_PAGE_BREAKS = 1023
MAX_CELL_LENGTH = 32_767
_HEADER = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True, "valign": "top"}
_LEADING = {"bold": True, "bg_color": "#E9F0FE"}


def write_xlsx(plan: Plan, file: BinaryIO) -> None:
    """A table with more rows than a sheet holds goes on in `Stops 2`, and so on."""
    cells, tables = Cells(plan), {"Summary": contents.routes, "Stops": contents.stops, "Unserved": contents.unserved}
    with TemporaryDirectory(prefix="corc-") as scratch:
        book = Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_properties({"author": "CoRC"})
        for name, make in tables.items():
            for number, table in enumerate(make(plan, cells).parts(MAX_ROWS), 1):
                sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
                above = _write_totals(book, sheet, plan, cells, len(table.columns)) if sheet.name == "Summary" else 0
                _lay_out(book, sheet, table, above)
                _write_rows(book, sheet, table, above + 1)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _write_totals(book: Workbook, sheet: Worksheet, plan: Plan, cells: Cells, columns: int) -> int:
    """Returns how many rows that takes, with a blank one after them."""
    _write_text(sheet, 0, 0, title_of(plan.instance), book.add_format({"bold": True, "font_size": 16}))
    row = 1
    if cells.first_day:
        sheet.write_string(row, 0, cells.first_day.isoformat())
        row += 1
    for total in contents.totals(plan, cells):
        row += 1
        sheet.write_string(row, 0, total.title)
        sheet.write_number(row, 1, float(total.values[0]), book.add_format({"bold": True, "num_format": total.format}))
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for remark in filter(None, [plan.explanation.text, *set_aside_lines(plan.instance), *warnings_about(plan)]):
        row += 2
        sheet.set_row(row, min(15 * math.ceil(len(remark) / (9 * columns)), 400))
        sheet.merge_range(row, 0, row, columns - 1, "", wrapped)
        _write_text(sheet, row, 0, remark, wrapped)
    return row + 2


def _lay_out(book: Workbook, sheet: Worksheet, table: Table, header: int) -> None:
    # A line more than the longest title needs, for the filter's buttons.
    sheet.set_row(header, 15 * (1 + min(max(len(column.title.split()) for column in table.columns), 2)))
    for number, column in enumerate(table.columns):
        _write_text(sheet, header, number, column.title, book.add_format(_alignment(column) | _HEADER))
        longest_word = min(max(map(len, column.title.split()), default=0), 40)
        sheet.set_column(number, number, max(column.width + 1, longest_word + 4, 17 if header and number < 2 else 0))
    last_row = header + len(table)
    sheet.autofilter(header, 0, last_row, len(table.columns) - 1)
    if not header:
        sheet.freeze_panes(1, 0)
    if not all(column.printed for column in table.columns):
        sheet.print_area(0, 0, last_row, sum(column.printed for column in table.columns) - 1)
    sheet.repeat_rows(header)
    sheet.hide_gridlines(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4)
    if len(table.groups) <= MAX_PAGE_BREAKS + 1:
        sheet.set_h_pagebreaks((header + 1 + table.groups[1:]).tolist())


def _alignment(column: Column) -> dict[str, Any]:
    return {"align": "left", "indent": 1} if column.format == TEXT else {"align": "right"}


def _write_rows(book: Workbook, sheet: Worksheet, table: Table, first_row: int) -> None:
    looks = [_alignment(each) | {"num_format": each.format, "text_wrap": each.wraps} for each in table.columns]
    plain, leading = ([book.add_format(look | {"valign": "top"} | more) for look in looks] for more in ({}, _LEADING))
    writers = [_write_text if column.format == TEXT else Worksheet.write_number for column in table.columns]
    firsts = set((table.groups + first_row).tolist())
    for rows in batches(len(table)):
        columns = [_values(column, rows) for column in table.columns]
        for row, values in enumerate(zip(*columns, strict=True), first_row + rows.start):
            formats = leading if row in firsts else plain
            for number, value in enumerate(values):
                if value != "":
                    writers[number](sheet, row, number, value, formats[number])
                elif formats is leading:
                    sheet.write_blank(row, number, None, formats[number])


def _values(column: Column, rows: slice) -> list[Any]:
    """A blank is an empty text."""
    values = column.values[rows]
    return (values if column.format == TEXT else np.where(np.isfinite(values), values.astype(object), "")).tolist()


def _write_text(sheet: Worksheet, row: int, column: int, text: str, look: Format) -> None:
    """A string in a cell of its own type is never read as a formula, a number or a date."""
    text = utf8(text).decode()[:MAX_CELL_LENGTH]
    if text.startswith("<r>"):
        # XlsxWriter would take this for its own markup, and copy it into the sheet as it is.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        sheet.write_string(row, column, text, look)

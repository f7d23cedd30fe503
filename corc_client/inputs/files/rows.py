"""Rows of cells from delimited text."""

import csv
import re
import threading
from collections.abc import Iterable, Iterator
from itertools import islice

from corc_client.inputs.files.source import Source

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"])"?[,;\s]*', re.IGNORECASE)
_SAMPLE_LINE_COUNT, _SAMPLE_LINE_LENGTH = 120, 1_000
_DETECTION_LOCK = threading.Lock()  # CleverCSV changes its global field size limit during detection.


def detect_separator(source: Source, lines: Iterable[str], candidates: str = ",;\t|") -> str:
    """Return "" if no candidate separates cells. A first line such as `sep=;` outranks the `separator` option."""
    from clevercsv.consistency import detect_dialect_consistency  # Importing it takes 0.2 s.

    sample = [line[:_SAMPLE_LINE_LENGTH] for line in islice(filter(str.strip, lines), _SAMPLE_LINE_COUNT)]
    if not sample:
        raise source.error("the file is empty")
    declared = _SEPARATOR_LINE.fullmatch(sample[0])
    if separator := declared[1] if declared else source.options.separator_mark:
        return separator
    with _DETECTION_LOCK:
        dialect = detect_dialect_consistency("\n".join(sample).replace("\0", ""), candidates)
    return (dialect and dialect.delimiter) or ""


def split_line(text: str, separator: str) -> list[str]:
    if '"' not in text:
        return text.split(None if separator == " " else separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def text_rows(source: Source, lines: list[str], separator: str, start: int = 0) -> Iterator[Row]:
    """From `lines[start]` on. A quoted cell may span lines, unless those lines are rows of their own."""
    index = start
    split_at, padded = None if separator == " " else separator, separator + " "
    while index < len(lines):
        text = lines[index]
        if '"' not in text:
            cells = text.split(split_at)
            yield index + 1, [cell.lstrip(" ") for cell in cells] if padded in text else cells
            index += 1
            continue
        reader = csv.reader(_ended(lines, index, len(lines)), delimiter=separator, skipinitialspace=True)
        try:
            cells = next(reader)
            if reader.line_num > 1 or cells[-1].endswith("\n"):
                spanned = _ended(lines, index, index + reader.line_num)
                next(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            limit = f"the limit of {csv.field_size_limit():,} characters"
            if "field limit" in str(error) and len(text) > csv.field_size_limit():
                raise source.over_limit(f"a cell is over {limit}; shorten or remove it", index + 1) from None
            detail = f" within {limit} for a cell" if "field limit" in str(error) else ", or the file is cut off"
            raise source.error(f"a quote opens here and is not closed{detail}; close or remove it", index + 1) from None
        if reader.line_num > 1 and _has_quoted_rows(cells, lines[index : index + reader.line_num], separator):
            cause = f"a quote opens here and closes on line {index + reader.line_num}, which joins rows into one cell"
            raise source.error(f"{cause}; remove the quote or, if this is one cell, its line breaks", index + 1)
        yield index + 1, cells
        index += reader.line_num


def _has_quoted_rows(cells: list[str], lines: list[str], separator: str) -> bool:
    """Whether the `lines` of one record are each as wide as it is, or a later one starts like the first."""

    def locate_digits(row: list[str]) -> list[bool]:
        return [any(map(str.isdigit, cell)) for cell in row]

    # A comma before a space is punctuation, unless the record's first separator has one too.
    is_padded = lines[0].partition(separator)[2].startswith(" ")
    counts = [line.count(separator) - (0 if is_padded else line.count(separator + " ")) for line in lines]
    is_full = [count >= max(len(cells) - 1, 1) for count in counts]
    if is_full[0] and sum(is_full) >= (2 if len(cells) > 2 else 3):
        return True
    column = next(index for index, cell in enumerate(cells) if "\n" in cell)
    pattern, quoted = locate_digits(cells[:column]), cells[column].split("\n")[1:]
    return sum(pattern) > 1 and any(locate_digits(line.split(separator)[:column]) == pattern for line in quoted)


def is_filler(cells: list[str]) -> bool:
    """A blank row, or a comment with nothing beside it. `#1001` is an id."""
    return not "".join(cells).strip() or (bool(re.match(r"#(?!\d)", cells[0])) and not "".join(cells[1:]).strip())


def _ended(lines: list[str], start: int, stop: int) -> Iterable[str]:
    return (lines[index] + "\n" for index in range(start, stop))

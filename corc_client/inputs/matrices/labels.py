"""Which row and column of a matrix file belongs to which stop."""

import unicodedata
from dataclasses import dataclass
from itertools import islice

import numpy as np

from corc_client.inputs.files.numbers import parse_number
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.matrices.no_road import BLANKS, WORDS
from corc_client.inputs.matrices.rows import MatrixRow, MatrixRows
from corc_client.inputs.tables.header import MAX_TITLE_ROWS
from corc_core.arrays import Ints

_SAMPLE_ROWS = 12


class Places:
    """Finds a stop by its id as typed, or else regardless of case where that leaves only one."""

    def __init__(self, ids: list[str]) -> None:
        self.ids = ids
        self._exact = {name: place for place, name in enumerate(ids)}
        self._loose: dict[str, int | None] = {}
        for place, key in enumerate(map(_loosely, ids)):
            self._loose[key] = None if key in self._loose else place

    def find(self, label: str) -> int | None:
        # `corc matrix` puts an apostrophe before an id that a spreadsheet would run as a formula.
        label = label if label in self._exact else label.removeprefix("'")
        return self._exact.get(label, self._loose.get(_loosely(label)))

    def count_in(self, labels: list[str]) -> int:
        return len(set(map(self.find, labels)) - {None})


@dataclass(frozen=True)
class Layout:
    """Below `header_line`, each row has `width` distances from cell `start`; `columns` has each stop's among them."""

    source: Source
    places: Places
    header_line: int
    start: int
    width: int
    columns: Ints
    has_row_labels: bool

    def place_of(self, row: MatrixRow, number: int) -> int | None:
        """`None` for the row of a place that is not among the stops."""
        if self.has_row_labels:
            label = row.label(self.start - 1)
            place = self.places.find(label)
            if place is None and self.width == len(self.columns):
                raise self.source.error(f"the row label {shown(label)} is not the id of any stop", row.line)
            return place
        if number >= self.width:
            raise self.source.error(f"the matrix has {self.width:,} columns, but more rows than that", row.line)
        return next(iter(np.flatnonzero(self.columns == number).tolist()), None)


def find_layout(source: Source, rows: MatrixRows, ids: list[str]) -> Layout:
    places, size = Places(ids), len(ids)
    first, second = _first_rows(source, rows, places)
    indent = min(_indent(first), _indent(second or first))
    if second and second.width - indent > size and _labels_trail(rows, first, (indent, second.width - 1), places):
        rows.move_labels(second.width - 1, to=indent)
        first, second = _first_rows(source, rows, places)
    cells = [cell.strip() for cell in first.cells[indent : first.width]]
    if not _is_header(rows, first, cells, places):
        return _headless_layout(rows, places, first, indent)

    # The corner cell may be blank, hold a caption or, as R writes it, be left out.
    no_corner = second is not None and second.width > first.width
    has_corner = not no_corner and (
        places.find(cells[0]) is None or places.find(cells[0]) in map(places.find, cells[1:])
    )
    labels = cells[has_corner:]
    labelled = has_corner or no_corner
    if places.count_in(labels) < size and _is_numbering(labels, size):
        source.warn("the labels are numbers rather than the stops' ids, so the stops' order is assumed", first.line)
        places = Places(labels)
    columns = _columns(source, labels, places, first.line)
    return Layout(source, places, first.line, indent + labelled, len(labels), columns, labelled)


def _headless_layout(rows: MatrixRows, places: Places, first: MatrixRow, indent: int) -> Layout:
    """Blanks may end a row, or begin it, so the widest of the first rows counts."""
    size, sample = len(places.ids), list(islice(rows.after(first.line - 1), _SAMPLE_ROWS))
    indent = min(indent, *map(_indent, sample))
    labels = [row.label(indent) for row in sample]
    widest = max(row.width for row in sample) - indent
    named = places.count_in(labels)
    labelled = places.find(labels[0]) is not None and (
        first.width - indent == size + 1
        or (named == len(sample) and parse_number(labels[0]) is None)
        or (named == min(size, _SAMPLE_ROWS) and (widest == size + 1 or _is_triangle_behind_labels(sample, indent)))
    )
    if indent and not labelled and widest + indent <= size:
        indent = 0
    found = first.width - indent - labelled
    if found > size or (first.filled > 1 + labelled and found < size - 1 and not first.has_room_for(size)):
        cause = f"the row has {found + labelled:,} cells, but there are {size:,} places with the depot"
        raise rows.source.error(f"{cause}; for a matrix of other places too, label it with ids", first.line)
    return Layout(rows.source, places, first.line - 1, indent + labelled, size, np.arange(size), labelled)


def _is_triangle_behind_labels(sample: list[MatrixRow], indent: int) -> bool:
    """Without labels, a triangle with a row for every place would end each in its diagonal."""
    has_diagonal = sample[0].width == indent + 1 and all(row.is_filler(row.width - 1) for row in sample[1:])
    return _taper(sample) and not has_diagonal


def _taper(sample: list[MatrixRow]) -> bool:
    """Whether each row holds one cell more than the one before, or each one fewer."""
    return set(np.diff([row.filled for row in sample]).tolist()) in ({1}, {-1})


def _first_rows(source: Source, rows: MatrixRows, places: Places) -> tuple[MatrixRow, MatrixRow | None]:
    """The first two rows below any title, which is a row of a few words."""
    remaining, size = rows.after(0), len(places.ids)
    for row in islice(remaining, MAX_TITLE_ROWS):
        filled = [cell for cell in row.cells if cell.strip()]
        is_title = len(filled) < min(size, 3) and parse_number(filled[0] if filled else "") is None
        if is_title and len(filled) == 2 and not is_word(filled[1]):
            is_title = is_word(filled[0]) and places.find(filled[0].strip()) is None
        if filled and not is_title and not (filled[0].startswith("# ") and rows.separator == " "):
            return row, next(remaining, None)
    raise source.error(f"found no matrix with a row and a column for each of the {size:,} places", 1)


def is_word(cell: str) -> bool:
    return parse_number(cell) is None and cell.strip().lower() not in BLANKS | WORDS


def _indent(row: MatrixRow) -> int:
    return next((index for index, cell in enumerate(row.cells) if cell.strip()), 0)


def _labels_trail(rows: MatrixRows, first: MatrixRow, ends: tuple[int, int], places: Places) -> bool:
    """Whether the last column names every stop, and the first does not. A sample spares most files a second reading."""

    def stops_named(most_rows: int | None) -> list[int]:
        pairs = [[row.label(column) for column in ends] for row in islice(rows.after(first.line - 1), most_rows)]
        return [places.count_in(list(labels)) for labels in zip(*pairs, strict=True)]

    left, right = stops_named(_SAMPLE_ROWS)
    if right <= left:
        return False
    left, right = stops_named(None)
    return left < right == len(places.ids)


def _is_header(rows: MatrixRows, first: MatrixRow, cells: list[str], places: Places) -> bool:
    size = len(places.ids)
    words = [cell for cell in cells[1:] if cell and parse_number(cell) is None]
    has_caption = len(cells) > size and parse_number(cells[0]) is None and places.find(cells[0]) is None
    # One word may be a filler on the diagonal, and a few may be faulty distances.
    if has_caption or places.count_in(words) or len(set(filter(is_word, words))) > max(1, len(cells) // 2):
        return True
    # Labels that are numbers look like distances; the diagonal or the count of rows tells them apart.
    if places.count_in(cells) == size or _is_numbering(cells, size):
        below = list(islice(rows.after(first.line), _SAMPLE_ROWS))
        if len(below) > 2 and _taper(below) and not below[0].is_filler(_indent(below[0])):
            return True
        return (len(cells) == size and _starts_the_diagonal(next(iter(below), None))) or _has_spare_row(
            rows, first, size
        )
    return not cells[0] and 2 * places.count_in(cells) > size and _has_spare_row(rows, first, size)


def _starts_the_diagonal(row: MatrixRow | None) -> bool:
    return row is not None and parse_number(row.label(0)) == 0 and bool(parse_number(row.label(1)))


def _is_numbering(labels: list[str], size: int) -> bool:
    return any(labels == list(map(str, range(base, base + size))) for base in (0, 1))


def _has_spare_row(rows: MatrixRows, first: MatrixRow, size: int) -> bool:
    return sum(1 for _ in islice(rows.after(first.line), size)) == size


def _columns(source: Source, labels: list[str], places: Places, line: int) -> Ints:
    columns = np.full(len(places.ids), -1)
    for column, label in enumerate(labels):
        if (place := places.find(label)) is not None:
            if columns[place] >= 0:
                raise source.error(f"the column for {shown(label)} is repeated", line)
            columns[place] = column
    if columns.min() < 0:
        absent = places.ids[int(columns.argmin())]
        raise source.error(f"the column for {shown(absent)} is missing; labels must be the stops' ids", line)
    return columns


def _loosely(label: str) -> str:
    return unicodedata.normalize("NFC", label).casefold()

"""A table's header and the rows below it, from delimited text, a workbook or Python's own containers."""

from collections.abc import Iterator
from itertools import islice, pairwise

from corc_client.inputs.files.decoding import read_text
from corc_client.inputs.files.in_memory import InMemory
from corc_client.inputs.files.rows import Row, detect_separator, text_rows
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.files.workbook import Workbook
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.stops import DEPOT_COLUMNS
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.headers.vocabulary import Vocabulary
from corc_client.inputs.headers.words import Heading, key_of
from corc_client.inputs.tables.header import MAX_COLUMNS, MAX_TITLE_ROWS, Header, best_header

_MAX_LINES = 20_000_000
_SHEET_FLAGS = {
    "stops": "`sheet`",
    "fleet": "`fleet_sheet`",
    "depots": "`depots_sheet`",
    "events": "a sheet named events",
}

Sheet = tuple[Header, str | None, Iterator[Row]]
"""The header, the separator where there is one, and the rows below."""


def open_sheet(source: Source, vocabulary: Vocabulary) -> Sheet:
    """Of a workbook, the sheet that holds this kind of table."""
    if isinstance(source, InMemory):
        rows = source.rows()
        return best_header(source, vocabulary, islice(rows, 1)), source.separator, rows
    return _worksheet(source, vocabulary) if source.is_workbook else _delimited(source, vocabulary)


def _delimited(source: Source, vocabulary: Vocabulary) -> Sheet:
    text = read_text(source)
    if text.count("\n") > _MAX_LINES:
        raise source.over_limit(f"the file has over the limit of {_MAX_LINES:,} lines")
    lines = text.split("\n")

    def find_header(separator: str) -> Header:
        rows = (row for row in text_rows(source, lines, separator) if "".join(row[1]).strip())
        return best_header(source, vocabulary, islice(rows, MAX_TITLE_ROWS))

    header = find_header(separator := detect_separator(source, lines) or ",")
    if len(header.cells) == 1:
        # The header lacks this separator, so it belongs to the values, as a decimal comma does.
        header = find_header(separator := detect_separator(source, lines[header.line - 1 : header.line]) or ";")
    if header.score < 1 and not source.options.separator:
        aligned = find_header(" ")
        if aligned.score >= 1 and not set(",;|") & set(lines[aligned.line - 1]):
            header, separator = aligned, " "
    return header, separator, islice(text_rows(source, lines, separator, header.line - 1), 1, None)


def has_sheet_for(source: Source, subject: str) -> bool:
    """Whether `source` is a workbook of several sheets, one of which has the name and rows of `subject`."""
    if not source.is_workbook or len(names := (workbook := Workbook(source)).list_visible_sheets()) < 2:
        return False
    vocabulary = FLEET_COLUMNS if subject == "fleet" else DEPOT_COLUMNS
    for name in (name for name in names if _get_subject(name) == subject):
        rows = [row for row in islice(workbook.rows(name), MAX_TITLE_ROWS) if any(row[1])]
        header = best_header(source, vocabulary, rows)
        if rows and rows[-1][0] > header.line and (key_of(name) == subject or _fits(source, vocabulary, header)):
            return True
    return False


def _get_subject(sheet: str) -> str:
    """The table that a sheet's name stands for, in any language."""
    heading = Heading(sheet)
    concepts = heading.concepts if len(heading.tokens) == 1 else frozenset()
    return "fleet" if "vehicle" in concepts else "depots" if "depot" in concepts else key_of(sheet)


def _worksheet(source: Source, vocabulary: Vocabulary) -> Sheet:
    subject = vocabulary.subject
    workbook, flag = Workbook(source), _SHEET_FLAGS[subject]
    tops = {sheet: list(islice(workbook.rows(sheet), MAX_TITLE_ROWS)) for sheet in workbook.sheets(flag)}
    headers = {sheet: best_header(source, vocabulary, rows) for sheet, rows in tops.items()}
    if not headers:
        raise source.error(f"the workbook has no visible sheet; name one with {flag}")
    # A sheet's name decides. Failing that, any sheet that has the essential columns, or the best sheet's, is a rival.
    candidates = [sheet for sheet in headers if _get_subject(sheet) == subject and headers[sheet].score >= 1]
    if not candidates:
        unnamed = [sheet for sheet in headers if _get_subject(sheet) not in _SHEET_FLAGS] or list(headers)
        best = headers[max(unnamed, key=lambda sheet: headers[sheet].score)]
        candidates = [sheet for sheet in unnamed if _fits(source, vocabulary, headers[sheet])]
        candidates = candidates or [sheet for sheet in unnamed if headers[sheet].score == best.score]
    if len(candidates) > 1:
        cause = f"the sheets {', '.join(map(shown, candidates))} could each hold the {subject}"
        raise source.error(f"{cause}; choose with {flag}", kind="ambiguous")
    (sheet,) = candidates
    if len(headers) > 1:
        source.describe(f"the {subject} from the sheet {shown(sheet)}, among {', '.join(map(shown, headers))}")
    header = _join_header_rows(headers[sheet], dict(tops[sheet]))
    return header, None, workbook.filter_hidden_rows(sheet, islice(workbook.rows(sheet, UNITS), header.line, None))


def _join_header_rows(header: Header, rows: dict[int, list[str]]) -> Header:
    """Join a header of two rows, such as "Window" merged over "from" and "to" beside an "id" merged over both."""
    for line in (header.line, header.line + 1):
        upper, lower = rows.get(line - 1, []), rows.get(line, [])
        pairs = list(zip(upper, lower, strict=False))
        is_merged = any(left == right != "" for left, right in pairwise(upper)) and any(a == b != "" for a, b in pairs)
        if is_merged and not any(cell[:1].isdigit() for cell in lower):
            return Header(line, [" ".join(dict.fromkeys(pair)).strip() for pair in pairs], header.score)
    return header


def _fits(source: Source, vocabulary: Vocabulary, header: Header) -> bool:
    """Whether a sheet surely holds this kind of table; "weight" and "quantity" head both kinds."""
    headings, chosen = [Heading(cell[:200]) for cell in header.cells[:MAX_COLUMNS]], set(source.options.columns)
    roles = {match.role.name for heading in headings for match in vocabulary.list_proposals(heading)[:1]} | chosen
    words = {word for heading in headings for word in heading.concepts} | chosen
    if vocabulary.subject == "events":
        return "type" in roles and header.score >= 3
    if vocabulary.subject == "fleet":
        return "capacity" in roles and "capacity" in words and header.score >= 1.5
    has_position = bool(roles & {"lat", "x", "lat_lon", "lon_lat", "address", "street"})
    if vocabulary.subject == "depots":
        return has_position
    return header.score >= 2.5 and "demand" in roles and (has_position or "demand" in words)

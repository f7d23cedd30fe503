"""Finding a table's header."""

from collections.abc import Iterable
from dataclasses import dataclass

from corc_client.inputs.files.rows import Row
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.units import NOTATIONS, UNITS
from corc_client.inputs.headers.vocabulary import Vocabulary
from corc_client.inputs.headers.words import Heading, key_of, words_of

MAX_TITLE_ROWS = 100
MAX_COLUMNS = 1_000
_SIGNS = str.maketrans({"°": " deg ", "%": " units ", **dict.fromkeys("€$£¥₹", " eur ")})


@dataclass(frozen=True)
class Header:
    """`score` counts the roles found, with the essential one double."""

    line: int
    cells: list[str]
    score: float

    def __str__(self) -> str:
        return ", ".join(shown(cell, 30) for cell in self.cells[:20] if cell)


def best_header(source: Source, vocabulary: Vocabulary, rows: Iterable[Row]) -> Header:
    """The first row that names the most roles. A match with words left over counts for less.

    The search ends at the first row of data: one that has a number and, like a row above it, fills most columns.
    Below a row that names several roles, the number is enough.
    """
    chosen = {key_of(header): role for role, header in source.options.columns.items() if key_of(header)}
    chosen |= {key_of(name): own["role"] for name, own in source.options.mapping.get(vocabulary.subject, {}).items()}
    best = Header(1, [], -1)
    candidates = [(line, cells, sum(map(bool, map(str.strip, cells)))) for line, cells in rows]
    width, has_full_row = max((filled_count for _, _, filled_count in candidates), default=0), False
    for line, cells, filled_count in candidates:
        is_full = 4 * filled_count > 3 * width
        is_below_header = has_full_row and best.score >= (1 if is_full else 4)
        if is_below_header and any(cell.lstrip()[:1].isdigit() for cell in cells):
            break
        has_full_row |= is_full
        roles: dict[str, float] = {}
        for cell in cells[:MAX_COLUMNS]:
            if not any(map(str.isalpha, cell[:200])) and not chosen:
                continue
            if role := chosen.get(key_of(cell)):
                roles[role] = 1
            for match in [] if cell.lstrip()[:1].isdigit() else vocabulary.list_proposals(Heading(cell[:200]))[:1]:
                weight = 0.5 / len(match.leftover) if match.leftover else 1
                roles[match.role.name] = max(weight, roles.get(match.role.name, 0))
        score = sum(roles.values()) + roles.get(vocabulary.essential, 0)
        if score > best.score and filled_count:
            best = Header(line, [cell.strip() for cell in cells], score)
    return best


def is_row_of_units(cells: list[str]) -> bool:
    """One such as `-, deg, deg, kg, hh:mm` has mostly units and no figure."""
    if not "".join(cells).strip(" -\u2013\u2014"):
        return True
    words = [words_of(cell.translate(_SIGNS)) for cell in cells]
    if any(word[0].isdigit() or word == "depot" for each in words for word in each):
        return False
    # The first cell of a row of data may be an id such as "m".
    named = [each for each in (words[1:] if len(cells) > 1 else words) if each]
    unit_count = sum(all(word in UNITS or word in NOTATIONS or word == "units" for word in each) for each in named)
    return 2 * unit_count > len(named)

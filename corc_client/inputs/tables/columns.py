"""Which column plays which role, judged by its header and its values."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.source import Source, argument, shown
from corc_client.inputs.headers.exports import find_export
from corc_client.inputs.headers.fleet import FLEET_COLUMNS
from corc_client.inputs.headers.meanings import label_of, status_of
from corc_client.inputs.headers.stops import LABELS, STOP_COLUMNS
from corc_client.inputs.headers.values import holds, sample_of, says_nothing
from corc_client.inputs.headers.vocabulary import BY_WORDS, TEXT, Match, Role, Vocabulary
from corc_client.inputs.headers.words import Heading, detect_language, key_of
from corc_client.inputs.questions import Question
from corc_client.inputs.tables.header import Header

CHOSEN = -1
"""The rank of a column named by `columns`."""

_OF_A_KIND = re.compile(r"(demand|pickup|capacity)_(.+)")
# `ignore_constraints` drops the rules beyond the plain problem, to which these belong.
_PLAIN_ROLES = ("service_time", "fixed_cost", "cost_per_distance", "max_distance")
_MEANT_EVEN_IF_ZERO = ("service_duration", "max_late", "max_overtime")
_ONLY_IF_BORNE_OUT = ("date", "closed_on", "delay", "vehicle_height", "vehicle_width", "vehicle_length")


@dataclass(eq=False)
class Column:
    """`kind` is a kind of load given by `columns`. `reading` says what became of the column, once it is used."""

    heading: Heading
    cells: list[str] = field(default_factory=list)
    role: str = ""
    rank: int = BY_WORDS
    kind: str | None = None
    reading: str = ""
    label: str = ""  # such as "phone", for one that is carried as text
    words: Mapping[str, str] = field(default_factory=dict)  # what a mapping reads in place of its cells
    is_mapped: bool = False
    is_derived: bool = False  # made from others
    is_pinned_to: bool = False
    is_unmodelled: bool = False  # a known export's rule that has no role
    match: Match | None = None  # the role that a mapping or a known export states
    occurrence: int = 1  # among the columns with the same header
    question: Question | None = None

    @property
    def is_settled(self) -> bool:
        """Whether the user has said what it is."""
        return self.rank == CHOSEN or self.is_mapped

    @property
    def is_carried(self) -> bool:
        return self.reading in ("", "ignored")

    def replace(self, cells: list[str]) -> None:
        self.cells = cells
        vars(self).pop("sample", None)

    @property
    def header(self) -> str:
        """As typed. The second of two alike is "Time (2)"."""
        return self.heading.text + f" ({self.occurrence})" * (self.occurrence > 1)

    @property
    def number(self) -> str:
        """Which of several windows or breaks it belongs to, as in `window_start_2`."""
        digits = sorted(concept for concept in self.heading.concepts if concept.isdecimal())
        return digits[0] if digits and (self.rank != CHOSEN or self.is_mapped) else "1"

    @cached_property
    def sample(self) -> list[str]:
        """The first few different values."""
        return sample_of(self.cells)

    @property
    def as_argument(self) -> str:
        """The header as it would be typed in a shell."""
        return argument(self.header)


def split_choices(choices: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """`columns` serves both tables; the fleet's id and skills go by `vehicle_id` and `vehicle_skills`."""
    fleet_roles = {flag_for(FLEET_COLUMNS, role): role for role in FLEET_COLUMNS.by_name}
    check_roles(choices, [*STOP_COLUMNS.by_name, *fleet_roles])
    return (
        {role: header for role, header in choices.items() if stem_of(role) in STOP_COLUMNS.by_name},
        {fleet_roles.get(role, role): header for role, header in choices.items() if stem_of(role) in fleet_roles},
    )


def check_roles(choices: Mapping[str, str], roles: list[str]) -> None:
    """Refuse a role that `columns` does not have."""
    for role in choices:
        if stem_of(role) not in roles:
            raise bad_option(f"`columns` has no role {role!r}; the roles are {', '.join(roles)}")


def flag_for(vocabulary: Vocabulary, role: str) -> str:
    """What `columns` calls the role."""
    return f"vehicle_{role}" if vocabulary is FLEET_COLUMNS and role in STOP_COLUMNS.by_name else role


def choose_columns(source: Source, vocabulary: Vocabulary, header: Header, columns: list[Column]) -> None:
    """Detect the language, number the repeated headers, and give the columns named by `columns` their roles."""
    counts, language = Counter[str](), detect_language(header.cells)
    for column in (each for each in columns if each.header):
        counts[column.header] += 1
        column.occurrence, column.heading = counts[column.header], replace(column.heading, language=language)
    for role, name in source.options.columns.items():
        named = [column for column in columns if column.header == name.strip()]
        named = named or [column for column in columns if key_of(column.header) == key_of(name) != ""]
        if not named and vocabulary.subject == "depots":
            continue  # The choice is for the stops, and holds for the depots only where they have such a column.
        if name and len(named) != 1:
            problem = "matches several columns" if named else f"matches none of the columns {header}"
            raise source.error(f"`columns {role}={name}` {problem}", header.line)
        if name and stem_of(role) in vocabulary.by_name:
            column = named[0]
            if column.rank == CHOSEN:
                columns.append(column := Column(column.heading, is_derived=True))
            _give(column, role)


def _give(column: Column, role: str) -> None:
    if role.removeprefix("pickup_") in (*LABELS, TEXT):
        column.role, column.label, column.rank = "", "" if role == TEXT else role, CHOSEN
    else:
        column.role, column.rank = stem_of(role), CHOSEN
        column.kind = role.partition("_")[2].lower() if role != column.role else None


def apply_mapping(source: Source, vocabulary: Vocabulary, header: Header, columns: list[Column]) -> None:
    """Give each column the role, the unit and the words that the mapping, or else a known export, has for it."""
    entries = source.options.get_mapping(vocabulary.subject, header.cells)
    export = {key_of(name): entry for name, entry in find_export(vocabulary.subject, header.cells).items()}
    chosen, headers = {c.role for c in columns if c.rank == CHOSEN}, {column.header for column in columns}
    respelled = {key_of(name): name for name in entries if name not in headers}
    for column in columns:
        own = entries.pop(column.header if column.header in entries else respelled.get(key_of(column.header), ""), None)
        if (entry := own or export.get(key_of(column.header))) and column.rank != CHOSEN:
            column.is_mapped = own is not None
            _apply_entry(vocabulary, column, {**entry, "role": TEXT} if entry["role"] in chosen else entry)
    for name, entry in entries.items():
        if entry["role"] not in (TEXT, *LABELS, *chosen) and not source.options.omitted.names(name):
            cause = f"the `mapping` has {shown(name)} as the {entry['role']}, but the columns are {header}"
            source.fault(cause, header.line)


def _apply_entry(vocabulary: Vocabulary, column: Column, entry: Mapping[str, Any]) -> None:
    """A role that the header itself proposes keeps the header's rank and kind of load."""
    column.heading = replace(column.heading, stated_unit=entry.get("unit", column.heading.stated_unit))
    if words := {old.strip().casefold(): new for old, new in entry.get("words", {}).items()}:
        column.words = entry["words"]
        keys = [cell.strip().casefold() for cell in column.cells]
        column.replace(
            [words.get(key, key and words.get("*", cell)) for key, cell in zip(keys, column.cells, strict=True)]
        )
    role = entry["role"]
    proposed = [match for match in vocabulary.list_proposals(column.heading) if match.role.name == role]
    if role == "ask":
        column.is_unmodelled = True
    elif role.removeprefix("pickup_") in (*LABELS, TEXT) or (column.is_mapped and not proposed):
        _give(column, role)
    elif proposed and column.is_mapped:
        column.match = proposed[0]._replace(rank=BY_WORDS + 1) if proposed[0].leftover else proposed[0]
    else:
        column.match = Match(vocabulary.by_name[stem_of(role)], 0)
        column.kind = role.partition("_")[2] if role != stem_of(role) else None


def assign_roles(source: Source, vocabulary: Vocabulary, header: Header, columns: list[Column]) -> None:
    """The role that accounts for each column's whole header, and that its values bear out."""
    for index, column in enumerate(columns):
        if column.rank == CHOSEN:
            source.options.ignored.covers(column.header)
            continue
        is_number = not column.match and ["number" in token.concepts for token in column.heading.tokens] == [True]
        is_before_street = any(label_of(following.heading) == "street" for following in columns[index + 1 : index + 2])
        if is_number and index and (is_before_street or columns[index - 1].label in ("street", "address")):
            column.label = "house_number"
            continue
        column.label = "" if column.is_unmodelled else label_of(column.heading)
        match = None if column.is_unmodelled else column.match or _borne_out(vocabulary, column)
        if match and _is_unused(match.role, column):
            column.is_mapped = True
        elif match and source.options.columns.get(match.role.name) == "":
            column.reading = "ignored"
        elif not is_dropped(source, header, match.role if match else None, column) and match:
            column.role, column.rank = match.role.name, match.rank


def is_dropped(source: Source, header: Header, role: Role | None, column: Column, *, is_rule: bool = False) -> bool:
    """Whether `ignore` or `ignore_constraints` covers the column; if so, mark it and warn."""
    name, rule = (role.name, role.rule) if role else ("", "")
    is_constraint = is_rule or bool(rule and name not in _PLAIN_ROLES)
    options = source.options
    if options.ignored.covers(column.header, name, rule=rule) or (is_constraint and options.ignore_constraints):
        what = f"{rule.replace('windows', 'time windows')} (column {shown(column.header)})" if rule else ""
        source.warn(f"going on without {what or f'the column {shown(column.header)}'}", header.line)
        column.reading = "ignored"
    return column.reading == "ignored"


def refuse(source: Source, header: Header, column: Column, what: str) -> None:
    """Refuse a column whose values CoRC cannot honour, unless the user goes on without it."""
    column.role, column.reading = "", "ignored"
    if source.options.ignore_constraints:
        source.warn(f"going on without {what} (column {shown(column.header)})", header.line)
        return
    example = f", with values such as {shown(column.sample[0].strip(), 30)}," if column.sample else ""
    cause = f"the column {shown(column.header)}{example} looks like a rule, but CoRC does not model {what}"
    remedy = f"pass `ignore {column.as_argument}`, or give it a role with `columns ROLE={column.as_argument}`"
    source.fault(f"{cause}; to plan without it, {remedy}", header.line, column.header, "unsupported")


def stem_of(role: str) -> str:
    found = _OF_A_KIND.fullmatch(role)
    return found[1] if found and role not in STOP_COLUMNS.by_name else role


def _borne_out(vocabulary: Vocabulary, column: Column) -> Match | None:
    """A listed name keeps its role whatever it holds, so that its faults are reported row by row."""
    matches = [m for m in vocabulary.matches(column.heading) if m.role.name.removeprefix("pickup_") not in LABELS]
    if "region" in column.heading.concepts and set(map(status_of, column.sample)) in ({""}, {"", "open"}):
        return None  # `State` is part of the address.
    listed = [match for match in matches if match.rank < BY_WORDS]
    if not column.sample:
        return next(iter(listed), None)
    fitting = [match for match in matches if holds(match.role.holds, column.sample)]
    if fitting[1:] and fitting[0].role.holds == "text" and all(set(cell) & {".", ":"} for cell in column.sample):
        return fitting[1]  # Any values pass for text, so coordinates and times take precedence.
    is_description = column.heading.concepts & {"load", "pieces", "size", "delivered_load"}  # as in `Cargo: tea`
    if fitting or not listed:
        return next(iter(fitting), None)
    is_text = is_description and not any(holds("load", [cell]) for cell in column.sample)
    return None if is_text or listed[0].role.name in _ONLY_IF_BORNE_OUT else listed[0]


def _is_unused(role: Role, column: Column) -> bool:
    if not role.rule or role.name in _PLAIN_ROLES:
        return False
    return not column.sample or (says_nothing(column.sample) and role.name not in _MEANT_EVEN_IF_ZERO)

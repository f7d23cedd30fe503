"""The questions about columns that might be rules, but whose headers do not settle which."""

import difflib
from collections import defaultdict
from collections.abc import Collection

from corc_client.inputs.files.numbers import Uncalculated
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import CLOSED_STATUSES, parse_weekdays, status_of
from corc_client.inputs.headers.stops import LABELS
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.headers.values import holds, says_nothing
from corc_client.inputs.headers.vocabulary import BY_WORDS, TEXT, Match, expand_groups
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.questions import QuestionError
from corc_client.inputs.tables.columns import Column, is_dropped
from corc_client.inputs.tables.loads import LOAD_ROLES, Amount, kind_in
from corc_client.inputs.tables.structure import free_columns
from corc_client.inputs.tables.table import Table
from corc_client.inputs.tables.vehicle_counts import tells_absence
from corc_core.model.stops import VEHICLE_REFERENCES

# Several columns may share one of these roles, or their values tell them apart later.
_SHARED_ROLES = ("id", "depot", "type", "skills", "status", "done_at", "available", "absent", "per_unit", "count")
_READING_ROLES = {"speed": (), "start_lat": ("at_lat",), "start_lon": ("at_lon",)}

Proposal = tuple[list[str], str]
"""The roles to offer, likeliest first, and the reason to ask."""


def ask_about_columns(table: Table) -> None:
    """Put a question on each column of `table` that needs one."""
    _ask_about_rivals(table)
    if any("telemetry" in column.heading.concepts for column in table.columns):
        for column in table.all(*_READING_ROLES):
            if len(column.heading.tokens) <= 1 + bool(column.heading.unit) and not column.is_settled:
                reason = "beside a tracker's other readings, it may be a reading too"
                table.ask(column, [TEXT, column.role, *_READING_ROLES[column.role]], reason)
    is_parcel_list = any(c.label == "postcode" for c in table.columns) and not table.has("lat", "window", "window_end")
    for column in table.all("service_duration") if is_parcel_list else ():
        if column.heading.concepts == {"service"} and holds("count", column.sample) and not column.is_settled:
            table.ask(column, [TEXT, column.role], "with no unit and no other times, it may be a carrier's code")
    for column in table.all("status"):
        unknown = [cell for cell in column.sample if not status_of(cell)]
        if unknown and not (column.is_settled or holds("yes_or_no", column.sample)):
            reason = f"the status {shown(unknown[0])} is unknown, and is planned unless `mapping` has words for it"
            table.ask(column, ["status"], reason)
    for column in list(free_columns(table)):
        if not says_nothing(column.sample) and (proposal := _propose_roles(table, column)):
            roles, reason = proposal
            role = table.vocabulary.by_name.get(roles[0])
            if not is_dropped(table.source, table.header, role, column, is_rule=roles[0] == TEXT):
                table.ask(column, roles, reason)


def raise_questions(*tables: Table | None) -> None:
    """Raise one `QuestionError` with the questions of all `tables`, if they have any."""
    asked = [(table, c.question) for table in tables if table for c in table.columns if c.question]
    if asked:
        raise QuestionError.from_questions([question for _, question in asked], [t.source.path for t, _ in asked])


def list_load_kinds(table: Table) -> set[str]:
    """The kinds of load that the headers of `table` name or propose."""
    proposed = (kind_in(column.heading) for column in free_columns(table) if _find_kind_match(table, column))
    return {*proposed, *(Amount.of(column).kind for column in table.all(*LOAD_ROLES))}


def accept_load_kinds(table: Table, kinds: Collection[str]) -> None:
    """The word left over in `demand_chilled` is accounted for if `kinds`, those of the other table, have it too."""
    for column in list(free_columns(table)):
        match = _find_kind_match(table, column)
        is_paired = match and kind_in(column.heading).removesuffix("s") in {kind.removesuffix("s") for kind in kinds}
        if match and is_paired and not is_dropped(table.source, table.header, match.role, column):
            column.role, column.rank = match.role.name, BY_WORDS + len(match.leftover)


def _find_kind_match(table: Table, column: Column) -> Match | None:
    """The load whose leftover words are all the name of its kind."""
    heading, words = column.heading, set(kind_in(column.heading).split("_"))
    if heading.concepts & {"not", "closed"} or not holds("load", column.sample):
        return None
    matches = (match for match in table.vocabulary.list_proposals(heading) if match.role.name in LOAD_ROLES)
    return next((m for m in matches if m.leftover and words.issuperset(token.text for token in m.leftover)), None)


def _ask_about_rivals(table: Table) -> None:
    """Of columns that compete for a role, a settled one wins. Otherwise all but the best are asked about."""
    groups = defaultdict[tuple[str, str], list[Column]](list)
    stated = [column for column in table.all("capacity") if "capacity" in column.heading.concepts and column.sample]
    for column in table.all(*(table.vocabulary.by_name.keys() - _SHARED_ROLES)):
        role = column.role
        key = Amount.of(column).kind if role in LOAD_ROLES else column.number * role.startswith(("window", "break"))
        is_bare = key == "weight" and not (column.is_settled or column.heading.concepts & {"capacity", "max", "load"})
        if is_bare and column.sample and any(Amount.of(other).kind in ("", "weight") for other in stated):
            table.ask(column, ["vehicle_weight", TEXT, role], f"{shown(stated[0].header)} is a capacity already")
        elif column.header:
            groups[role, key].append(column)
    for (role, _), columns in (group for group in groups.items() if group[1][1:]):
        is_date = sorted(holds("date", column.sample) for column in columns)
        if table.vocabulary.by_name[role].holds == "time" and is_date == [False, True]:
            continue  # A date beside its time.
        best, *others = sorted(columns, key=lambda c: (says_nothing(c.sample), not c.is_settled, c.rank))
        for other in others:
            if says_nothing(other.sample):
                other.role = ""
            elif not best.is_settled:
                roles = [TEXT, role, *[f"pickup_{role}"] * (f"pickup_{role}" in table.vocabulary.by_name)]
                table.ask(other, roles, f"{shown(best.header)} and {shown(other.header)} could each be the {role}")
            elif other.is_settled and other.rank == best.rank:
                table.rivals(role, best, other)
            else:
                table.warn(f"the {role} is {shown(best.header)} alone, without {shown(other.header)}")
                other.role, other.is_mapped = "", True


def _propose_roles(table: Table, column: Column) -> Proposal | None:
    vocabulary, heading = table.vocabulary, column.heading
    if column.is_unmodelled:
        roles = [match.role.name for match in vocabulary.list_proposals(heading)[:2]]
        return [TEXT, *roles], "in this export it is a rule that CoRC does not model, or whose unit is not stated"
    # A column that names the same depot throughout constrains nothing.
    is_constant_depot = "depot" in heading.concepts and len(column.sample) == 1 and not heading.unit
    if column.label or (is_constant_depot and vocabulary.subject == "stops" and not holds("clock", column.sample)):
        return None
    matches = [match for match in vocabulary.list_proposals(heading) if _is_plausible(table, column, match)]
    if vocabulary.is_record(heading):
        is_load = "demand" in heading.concepts or not (table.has("demand") or heading.concepts & {"money", "cost"})
        records = expand_groups(vocabulary.record_words)
        loads = [match for match in matches if is_load and match.role.name == "demand"]
        # A role may account for the word of a record itself, as a cost does for `cost`.
        claims = [m for m in matches if m.leftover and not any(token.concepts & records for token in m.leftover)]
        matches = [match for match in matches if match in loads or (match in claims and heading.concepts & records)]
        if not matches:
            return None
    by_values, is_negated = _propose_by_values(table, column), bool(heading.concepts & {"not", "closed"})
    if matches:
        roles = [_qualify_role(table, column, match.role.name) for match in matches[:3]] + (by_values or ([], ""))[0]
        words = " ".join(token.text for token in matches[0].leftover)
        reason = f"{shown(words)} may change what the rest means" if words else "the other columns do not bear it out"
        return [TEXT] * (is_negated or table.has(roles[0])) + roles, reason
    if by_values:
        return [TEXT] * (is_negated or table.has(by_values[0][0])) + by_values[0], by_values[1]
    rules = {key_of(role.name): role for role in vocabulary.roles if role.rule and not table.has(role.name)}
    for key in difflib.get_close_matches(key_of(column.header)[:60], rules, 1, 0.85):
        if not heading.concepts and holds(rules[key].holds, column.sample):
            return [rules[key].name], f"it may be a misspelling of {rules[key].name}"
    is_rule = heading.concepts & expand_groups(vocabulary.rule_words)
    if is_rule or ("depot" in heading.concepts and vocabulary.subject == "stops"):
        return [TEXT], "it looks like a rule that CoRC does not model, or cannot read from these values"
    return None


def _is_plausible(table: Table, column: Column, match: Match) -> bool:
    """Whether the values, and the other columns, leave room for the proposed role."""
    role = match.role
    if role.name.removeprefix("pickup_") in LABELS:
        is_located = table.has("lat", "x", "lat_lon", "lon_lat", "x_y", "place")
        return not is_located and role.name in {"address", "street"} - {each.label for each in table.columns}
    if role.name in VEHICLE_REFERENCES or (role.holds != "text" and any("id" in t.concepts for t in match.leftover)):
        return False
    return holds("yes_or_no" if role.holds == "flag" else role.holds, column.sample)


def _qualify_role(table: Table, column: Column, role: str) -> str:
    """A load beside others keeps its kind, so that the answer does not replace them."""
    kind = kind_in(column.heading) if role in LOAD_ROLES and table.has(role) else ""
    return f"{role}_{kind}" if kind else role


def _propose_by_values(table: Table, column: Column) -> Proposal | None:
    sample = [cell for cell in column.sample if not isinstance(cell, Uncalculated)]
    subject, heading = table.vocabulary.subject, column.heading
    span = "shift" if subject == "fleet" else "window"
    if not sample:
        return None
    if holds("clock", sample):
        roles = [span] if holds("window", sample) else [f"{span}_start", f"{span}_end"]
        return sorted(roles, key=table.has), "it holds times"
    if holds("date", sample) or all(map(parse_weekdays, sample)):
        return ["date"], "it holds days"
    if subject == "fleet":
        return (["available"], "it says who is absent") if tells_absence(column) else None
    if subject == "depots":
        return None
    if any(status_of(cell) in CLOSED_STATUSES for cell in sample):
        return ["status"], "it holds statuses"
    if (heading.unit_of("time") or "time" in heading.concepts) and holds("duration", sample):
        return ["service_duration", "window_start", "window_end"], "it holds times or durations"
    unit = heading.unit or UNITS.get(key_of(sample[0].lstrip("0123456789., ")) if sample[0][0].isdigit() else "")
    if unit and unit.measure in ("weight", "volume") and holds("load", sample):
        return [f"demand_{unit.measure}"], f"it holds a {unit.measure}"
    return None

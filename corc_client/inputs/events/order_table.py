"""The rows of an order as a table, whose columns have the roles that they had in the instance's table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from corc_client.inputs.answers import resolve_columns
from corc_client.inputs.conventions import Conventions
from corc_client.inputs.files.ignoring import Ignored
from corc_client.inputs.files.in_memory import InMemory
from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.meanings import label_of
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.headers.values import sample_of, says_nothing
from corc_client.inputs.headers.vocabulary import TEXT
from corc_client.inputs.headers.words import Heading, key_of
from corc_client.inputs.tables.column_questions import accept_load_kinds
from corc_client.inputs.tables.columns import CHOSEN, Column, split_choices
from corc_client.inputs.tables.selection import Selection
from corc_client.inputs.tables.stop_table import open_stop_table
from corc_client.inputs.tables.structure import relate
from corc_client.inputs.tables.table import Table
from corc_core.errors import InputError
from corc_core.model.instance import Instance

Row = Mapping[str, Any]


def open_order_table(
    rows: Sequence[Row],
    instance: Instance,
    conventions: Conventions,
    options: Mapping[str, Any],
    is_shipment: Callable[[Table], bool],
) -> Table:
    """`options` are those of `read_instance`. Of its mapping and `columns`, only the headers in `rows` apply."""
    for header in (header for row in rows for header, value in row.items() if isinstance(value, Mapping)):
        raise InputError(f"the column {shown(str(header))} of 'order' must be a text, a number or a list")
    headers = {key_of(str(header)): str(header) for row in rows for header in row}
    carried = (header for header in instance.details if key_of(header) in headers and _is_text(instance, header))
    mapping: dict[str, Any] = {header: {"role": label_of(Heading(header)) or TEXT} for header in carried}
    mapping |= {header: {"role": "skills"} for header in conventions.skill_headers}
    plain, entries = resolve_columns(options.get("columns"), options.get("mapping"))
    mapping |= entries.get("stops", {})
    choices = split_choices(plain)[0]
    read_options = ReadOptions(
        decimal=options.get("decimal"),
        columns={role: header for role, header in choices.items() if not header or key_of(header) in headers},
        ignore_constraints=bool(options.get("ignore_constraints")),
        warn=options.get("warn") or (lambda _: None),
        ignored=Ignored(options.get("ignore") or ()),
        mapping={"stops": {header: entry for header, entry in mapping.items() if key_of(header) in headers}},
        omitted=Ignored(options.get("omit") or ()),
    )
    roles = {key: STOP_COLUMNS.role_of(header) for key, header in headers.items()}
    roles |= {key_of(header): entry["role"] for header, entry in read_options.mapping["stops"].items()}
    if "id" not in (*read_options.columns, *roles.values()):
        raise InputError("'order' needs an 'id'")
    table = open_stop_table(InMemory(rows, "order", read_options), is_shipment=is_shipment)
    if not table.lines:
        raise InputError("'order' is empty")
    for status in filter(None, Selection().statuses(table)):
        raise InputError(f"an order cannot have the status {status}; send a completed, failed or order_cancelled event")
    relate(table, None, instance.fleet)
    accept_load_kinds(table, [*(kind for kind, _ in conventions.loads), *instance.load_kinds])
    return table


def _is_text(instance: Instance, header: str) -> bool:
    """Whether a column that the instance carries must not take a role from the few values of one order."""
    role, label = STOP_COLUMNS.role_of(header), label_of(Heading(header))
    if role in ("demand", "pickup", ""):
        return not says_nothing(sample_of(instance.details[header]))
    return label == "notes" or (role, label) == ("id", "name")


def get_role(column: Column) -> str:
    """Also of a rule's column that the reader has set aside, because it holds only blanks or zeros."""
    is_unused = column.is_mapped and column.rank != CHOSEN
    return column.role or (STOP_COLUMNS.role_of(column.header) if is_unused else "")

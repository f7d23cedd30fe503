"""The columns that are no rule: the planner's own text, which goes through to every output."""

from corc_client.inputs.headers.stops import ADDRESS_PARTS
from corc_client.inputs.tables.columns import Column
from corc_client.inputs.tables.table import Table


def carried_in(table: Table) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """Their cells by header, and the headers of the name, the address, the phone and the notes."""
    cells, roles = dict[str, list[str]](), dict[str, list[str]]()
    columns = [c for c in table.columns if c.header and (c.is_carried or c.role in ("status", "done_at"))]
    columns = [column for column in columns if column.label == "notes" or not column.is_derived]
    headers = dict[Column, str]()
    for column in columns:
        header = column.header
        while header in cells:
            header += " (2)"
        cells[headers.setdefault(column, header)] = column.cells
    chosen = {column.label for column in columns if column.is_settled}
    for label in ("name", *ADDRESS_PARTS, "phone", "notes"):
        found = [
            headers[c] for c in columns if c.label == label and (c.is_settled or c.is_derived or label not in chosen)
        ]
        is_one = label == "name" and not any("name_part" in c.heading.concepts for c in columns if c.label == label)
        roles.setdefault("address" if label in ADDRESS_PARTS else label, []).extend(found[:1] if is_one else found)
    return cells, roles

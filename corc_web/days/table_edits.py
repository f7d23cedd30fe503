"""Edits of a day's tables, settings and name."""

import copy
from typing import Annotated, Any, Literal

from pydantic import Field
from starlette.exceptions import HTTPException

from corc_client.inputs.answers import list_column_keys
from corc_client.inputs.files.source import shown
from corc_client.inputs.mapping import read_mapping
from corc_core.errors import InputError
from corc_web.bodies import Body, Options
from corc_web.days.day import Day
from corc_web.days.revisions import Json
from corc_web.days.setup import MAX_ROWS

Subject = Literal["stops", "fleet", "depots"]
Text = Annotated[str, Field(max_length=10_000)]


class Edit(Body):
    def apply(self, day: Day) -> Day:
        raise NotImplementedError


class SetCell(Edit):
    kind: Literal["cell"]
    table: Subject
    row: int = Field(ge=0)
    column: int = Field(ge=0)
    text: Text

    def apply(self, day: Day) -> Day:
        setup = copy.deepcopy(day.setup)
        cells = _at(setup[self.table]["rows"], self.row)
        _at(cells, self.column)
        cells[self.column] = self.text
        return day.change("change a cell", setup=setup)


class AddRow(Edit):
    kind: Literal["add_row"]
    table: Subject
    cells: list[Text] = Field(default_factory=list)

    def apply(self, day: Day) -> Day:
        setup = copy.deepcopy(day.setup)
        rows, width = setup[self.table]["rows"], len(setup[self.table]["headers"])
        if len(rows) >= MAX_ROWS:
            raise HTTPException(413, f"the app takes up to {MAX_ROWS:,} rows")
        rows.append([*self.cells, *[""] * width][:width])
        if self.table == "stops":
            return _keep_plan_current(day, day.change("add an order", setup=setup))
        return day.change("add a row", setup=setup)


class DeleteRow(Edit):
    kind: Literal["delete_row"]
    table: Subject
    row: int = Field(ge=0)

    def apply(self, day: Day) -> Day:
        setup = copy.deepcopy(day.setup)
        if self.table != "depots" and day.revision.plan and not day.reading.header_of(self.table, "id"):
            raise InputError("these rows go by their numbers, so deleting one would shift the plan; cancel it instead")
        _at(setup[self.table]["rows"], self.row)
        del setup[self.table]["rows"][self.row]
        return day.change("delete a row", setup=setup)


class SetRole(Edit):
    """A header that the table lacks is added to it."""

    kind: Literal["role"]
    table: Subject
    header: Annotated[str, Field(min_length=1, max_length=200)]
    role: str

    def apply(self, day: Day) -> Day:
        setup = copy.deepcopy(day.setup)
        if self.header not in list_column_keys(setup[self.table]["headers"]):
            _column(setup[self.table], self.header)
        if self.role:
            read_mapping({self.table: {self.header: {"role": self.role}}})
            setup["mapping"].setdefault(self.table, {})[self.header] = self.role
        return day.change("change a column", setup=setup)


class SetOptions(Edit):
    kind: Literal["options"]
    options: Options

    def apply(self, day: Day) -> Day:
        options = day.setup["options"] | self.options.model_dump(exclude_unset=True, exclude={"mapping", "keep_done"})
        return day.change(
            "change a setting", setup=day.setup | {"options": {k: v for k, v in options.items() if v not in (None, "")}}
        )


class Rename(Edit):
    kind: Literal["name"]
    name: Annotated[str, Field(min_length=1, max_length=200)]

    def apply(self, day: Day) -> Day:
        return day.change("rename the day", name=self.name)


class Lock(Edit):
    kind: Literal["lock"]
    stops: list[str]
    is_locked: bool

    def apply(self, day: Day) -> Day:
        setup = _with_cells(day, self.stops, {"locked": "yes" * self.is_locked})
        return _keep_plan_current(day, day.change("lock" if self.is_locked else "unlock", setup=setup))


class Place(Edit):
    kind: Literal["place"]
    stop: str
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)

    def apply(self, day: Day) -> Day:
        cells: Json = {"lat": round(self.lat, 6), "lon": round(self.lon, 6)}
        for role in ("lat_lon", "lon_lat"):
            if day.reading.header_of("stops", role):
                cells = {role: ", ".join(str(cells[axis]) for axis in role.split("_"))}
                break
        return day.change("place a stop", setup=_with_cells(day, [self.stop], cells))


def _keep_plan_current(day: Day, changed: Day) -> Day:
    """For an edit that leaves the routes as good as they were."""
    return (
        changed
        if day.has_changed_tables
        else changed.change(changed.revision.label, planned_for=changed.revision.setup)
    )


def _at(items: list[Any], index: int) -> Any:
    if index >= len(items):
        raise InputError("there is no such cell")
    return items[index]


def _column(table: Json, header: str) -> int:
    if header not in table["headers"]:
        for row in table["rows"]:
            row.insert(len(table["headers"]), "")
        table["headers"].append(header)
    return table["headers"].index(header)


def _role_column(day: Day, setup: Json, subject: str, role: str) -> int:
    """It is added if there is none. A column that is still empty has no role yet, and goes by its header."""
    header = day.reading.header_of(subject, role)
    if header is None:
        header = role if setup["mapping"].get(subject, {}).get(role, role) == role else f"{role} (app)"
        rows, index = setup[subject]["rows"], _column(setup[subject], header)
        if header == role and any(row[index] != "" for row in rows) and role not in setup["mapping"].get(subject, {}):
            header = f"{role} (app)"
        setup["mapping"].setdefault(subject, {})[header] = role
    return _column(setup[subject], header)


def _with_cells(day: Day, stops: list[str], cells: Json) -> Json:
    setup = copy.deepcopy(day.setup)
    for role, cell in cells.items():
        column = _role_column(day, setup, "stops", role)
        for stop in stops:
            if stop not in day.reading.rows_of:
                raise InputError(f"there is no order {shown(stop)}")
            for row in day.reading.rows_of[stop]:
                setup["stops"]["rows"][row][column] = cell
    return setup

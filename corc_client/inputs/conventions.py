"""How an instance's tables were read, so that an order that is added later is read in the same way."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.headers.stops import STOP_COLUMNS
from corc_client.inputs.tables.day import Day
from corc_client.inputs.tables.loads import Load
from corc_client.inputs.tables.table import Table
from corc_core.errors import InputError
from corc_core.model.instance import Instance

ANNOTATION_KEY = "conventions"
# The keywords of `read_instance` that also apply to a later order. None of them names a file or a server.
_TEXT_OPTIONS = (
    "service_duration",
    "max_ride",
    "max_late",
    "time_unit",
    "date_order",
    "timezone",
    "decimal",
    "encoding",
)
_OTHER_OPTIONS = ("late_cost", "columns", "mapping", "ignore", "omit", "ignore_constraints")


@dataclass(frozen=True)
class Conventions:
    """What the instance's own fields do not show. It is stored in `Instance.annotations`.

    `loads` has the kind and the unit of each load. `place_labels` names the matrix rows, where the ids do not.
    `skill_headers` are the columns that hold skills only because the fleet has them too. `hour` is the length of an
    hour on a clock that does not count seconds, or 0 if it is unknown. `options` are keywords of `read_instance`.
    """

    loads: Sequence[Sequence[str]] = field(default_factory=list)
    place_labels: Sequence[str] = field(default_factory=list)
    skill_headers: Sequence[str] = field(default_factory=list)
    hour: float = 0
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def from_tables(
        cls,
        tables: Sequence[Table],
        loads: Sequence[Load],
        day: Day,
        place_labels: Sequence[str],
        options: Mapping[str, Any],
    ) -> "Conventions":
        described = [[load.kind, load.need.unit.name if load.need.unit else ""] for load in loads]
        skills = (column for table in tables if table.vocabulary is STOP_COLUMNS for column in table.all("skills"))
        return cls(
            described if any(map(any, described)) else [],
            place_labels,
            [column.header for column in skills if STOP_COLUMNS.role_of(column.header) != "skills"],
            day.hour if day.hour != Day.hour else 0,
            {name: cell_text(options[name]) for name in _TEXT_OPTIONS if options[name] is not None}
            | {name: options[name] for name in _OTHER_OPTIONS if options[name]},
        )

    @classmethod
    def from_instance(cls, instance: Instance) -> "Conventions":
        try:
            return cls(**json.loads(instance.annotations.get(ANNOTATION_KEY, "{}")))
        except (TypeError, ValueError):
            raise InputError(f"the instance's annotation {ANNOTATION_KEY!r} is not as CoRC wrote it") from None

    def merge_options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The stored options, overridden by `options`. A stored mapping is never taken as a path."""
        stored = {name: self.options[name] for name in (*_TEXT_OPTIONS, *_OTHER_OPTIONS) if name in self.options}
        stored["mapping"] = stored["mapping"] if isinstance(stored.get("mapping"), Mapping) else {}
        return stored | {name: value for name, value in options.items() if value is not None}

    def to_annotations(self) -> Mapping[str, str]:
        stated = {name: value for name, value in vars(self).items() if value}
        return {ANNOTATION_KEY: json.dumps(stated, default=dict)} if stated else {}

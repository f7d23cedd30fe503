"""An order's loads, in the kinds and units of an existing instance."""

from typing import Any

import numpy as np

from corc_client.inputs.conventions import Conventions
from corc_client.inputs.events.order_table import get_role
from corc_client.inputs.files.source import shown
from corc_client.inputs.files.stops import Stops
from corc_client.inputs.headers.units import UNITS
from corc_client.inputs.tables.loads import Amount, Load
from corc_client.inputs.tables.table import Table
from corc_core.errors import InputError
from corc_core.model.instance import Instance


def list_load_kinds(instance: Instance, conventions: Conventions) -> list[tuple[str, str]]:
    """The name and the unit of each of the instance's kinds of load. Either may be empty."""
    described = conventions.loads or [(kind * (kind != "load"), "") for kind in instance.load_kinds or [""]]
    return [(kind, unit) for kind, unit in described]


class LoadColumns:
    """`stated` has a `Load` for each kind that the order's table has a column for."""

    def __init__(self, table: Table, instance: Instance, conventions: Conventions) -> None:
        self._instance, self._kinds = instance, list_load_kinds(instance, conventions)
        self._amounts: dict[int, dict[str, Amount]] = {}
        for column in table.columns:
            if (role := get_role(column)) in ("demand", "pickup") and column.reading != "ignored":
                table.move_unit_to_heading(column)
                amount = Amount.of(column)
                other = self._amounts.setdefault(self._find_kind(amount), {}).setdefault(role, amount)
                if other is not amount:
                    raise InputError(f"the columns {shown(other.name)} and {shown(amount.name)} are the same {role}")
        self.stated = [Load(self._kinds[index][0], **amounts) for index, amounts in self._amounts.items()]

    def get_fields(self, stops: Stops, row: int, is_change: bool) -> dict[str, Any]:
        """In a change, None stands for an amount that stays as it is."""
        blank = None if is_change else 0.0
        demands: list[float | None] = [blank] * len(self._kinds)
        pickups = demands.copy()
        delivered = [stops.demands[row], *(stops.columns["more_demands"][row] if len(self.stated) > 1 else ())]
        collected = stops.columns["pickups"][row] if "pickups" in stops.columns else np.zeros(len(delivered))
        for position, (index, amounts) in enumerate(self._amounts.items()):
            unit, target = self.stated[position].need.unit, UNITS.get(self._kinds[index][1])
            factor = unit.size / target.size if unit and target else 1
            if "demand" in amounts:
                demands[index] = round(float(delivered[position]) * factor, 9)
            if "pickup" in amounts or collected[position]:
                pickups[index] = round(float(collected[position]) * factor, 9)
        if not (self.stated or is_change):
            count = self._get_default_demand(stops.ids[row])
            demands[0], pickups[0] = float(delivered[0]) * count, float(collected[0]) * count
        fields = {"demands": demands[0], "more_demands": demands[1:], "pickups": pickups}
        return {name: value for name, value in fields.items() if np.any(np.array(value, object) != blank)}

    def _find_kind(self, amount: Amount) -> int:
        names = [kind.removesuffix("s") for kind, _ in self._kinds]
        if amount.kind.removesuffix("s") in names:
            return names.index(amount.kind.removesuffix("s"))
        if len(names) == 1 and not (amount.kind and names[0]):
            return 0
        if "" in names and not amount.is_stated:
            return names.index("")
        kinds = ", ".join(f"demand_{kind}" if kind else "demand" for kind, _ in self._kinds)
        raise InputError(f"the column {shown(amount.name)} is none of the plan's kinds of load, which are {kinds}")

    def _get_default_demand(self, stop_id: str) -> float:
        """An order needs no demand where the instance's table had none, so that each stop counts as 1."""
        instance = self._instance
        loads = instance.demands if instance.pickups is None else instance.demands + instance.pickups[:, 0]
        values = np.unique(loads[instance.depots :]).tolist()
        if len(self._kinds) > 1 or values not in ([], [0], [1]):
            raise InputError(f"the demand of the order {shown(stop_id)} is missing; write 0 for none")
        return float(max(values, default=1))

"""Pairing each kind of load with its capacity."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from corc_client.inputs.files.source import shown
from corc_client.inputs.headers.units import Unit
from corc_client.inputs.headers.values import says_nothing
from corc_client.inputs.headers.vocabulary import BY_WORDS, TEXT, expand_groups
from corc_client.inputs.headers.words import Heading
from corc_client.inputs.tables.columns import CHOSEN, Column
from corc_client.inputs.tables.table import Table
from corc_core.arrays import Floats

LOAD_ROLES = ("demand", "pickup", "capacity")
_MEASURES = ("weight", "volume", "pallets")
_PIECES = frozenset(["pieces", "passengers"])
_HEADS = frozenset([*LOAD_ROLES, "quantity", "load"])
# Words that name no kind of load.
_IDLE = expand_groups("$load_neutral") | {*_HEADS, *_MEASURES}


@dataclass(frozen=True)
class Amount:
    """A demand, pickup or capacity. It has a `column` unless an option or a `Fleet` gave it under this `name`."""

    name: str
    kind: str
    column: Column | None = None

    @classmethod
    def named(cls, name: str) -> "Amount":
        """As in `capacity weight=1200`."""
        return cls(name, kind_in(Heading(f"capacity {name}")))

    @classmethod
    def of(cls, column: Column) -> "Amount":
        """A table's column."""
        if column.rank == CHOSEN or column.kind:
            return cls(column.header, cls.named(column.kind or "").kind, column)
        return cls(column.header, kind_in(column.heading), column)

    @property
    def unit(self) -> Unit | None:
        """Of weight or of volume."""
        heading = self.column.heading if self.column else Heading(self.name)
        return heading.unit_of("weight") or heading.unit_of("volume")

    @property
    def rank(self) -> int:
        """The column's."""
        return self.column.rank if self.column else 0

    @property
    def is_stated(self) -> bool:
        """Whether the header says outright that this is a demand or a capacity."""
        return not self.column or self.rank == CHOSEN or bool(self.column.heading.concepts & {"demand", "capacity"})


@dataclass(frozen=True)
class Load:
    """One kind of load. Its capacity and pickups are converted to the demand's unit."""

    kind: str
    demand: Amount | None = None
    pickup: Amount | None = None
    capacity: Amount | None = None

    @property
    def need(self) -> Amount:
        """The demand, or without one the pickup."""
        return self.demand or self.pickup or Amount("", "")

    def _find_conversion(self, amount: Amount) -> tuple[Unit, Unit] | None:
        source, target = amount.unit, self.need.unit
        is_convertible = source and target and source.measure == target.measure and source.size != target.size
        return (source, target) if source and target and is_convertible else None

    def converted(self, amount: Amount, values: Floats) -> Floats:
        """`values` of this amount, in the demand's unit. Rounding makes 1.1 t exactly 1,100 kg."""
        units = self._find_conversion(amount)
        return np.round(values * units[0].size / units[1].size, 9) if units else values

    def reading(self, role: str, amount: Amount, *, several: bool) -> str:
        """For the lines that say how a file was understood."""
        units = ", converted to ".join(unit.name for unit in self._find_conversion(amount) or [amount.unit] if unit)
        return role + (f"_{self.kind}" if several and self.kind else "") + (f" ({units})" if units else "")


def kind_in(heading: Heading) -> str:
    """`demand_frozen_kg` is frozen, `package_weight` and `quantity_kg` are weight, and `demand` is plain."""
    unit = heading.unit_of("weight") or heading.unit_of("volume")
    measure = next((name for name in _MEASURES if name in heading.concepts), unit.measure if unit else "")
    idle = _IDLE | _PIECES if measure else _IDLE
    others = [token for token in heading.tokens if not token.concepts & idle]
    if heading.concepts & _HEADS and others and not {"money", "product"} <= heading.concepts:
        return "_".join(token.text for token in others)
    return measure or next((token.text for token in others if token.concepts & _PIECES), "")


def amounts_in(table: Table, role: str) -> list[Amount]:
    """In the table's order. A choice by `columns` puts the other columns aside, and so does being empty."""
    columns = [column for column in table.columns if column.role == role]
    chosen = [column for column in columns if column.rank == CHOSEN]
    if any(column.kind is None for column in chosen) and (others := [c for c in columns if c not in chosen]):
        unused = ", ".join(shown(column.header) for column in others)
        table.warn(f"the {role} is {shown(chosen[0].header)} alone, without {unused}")
        columns = chosen
    for column in columns:
        table.move_unit_to_heading(column)
    filled = [column for column in columns if column.rank == CHOSEN or not says_nothing(column.sample)]
    amounts = [Amount.of(column) for column in filled or table.all(role)[:1]]
    if table.source.options.ignore_constraints and len(amounts) > 1 and (main := _main(amounts)):
        for other in amounts:
            if other is not main:
                table.warn(f"going on without several kinds of load (column {shown(other.name)})")
        amounts = [main]
    return amounts


def pair_loads(stops: Table | None, fleet: Table | None, capacities: Sequence[Amount]) -> list[Load]:
    """`stops` is `None` for a file with one plain demand. A load with no capacity is refused, or at least named."""
    needs = _needs(stops) if stops else [Load("", Amount("demand", ""))]
    if not needs or not capacities:
        return needs
    spare = {_singular(amount.kind): amount for amount in capacities}
    loads = [replace(load, capacity=spare.pop(_singular(load.kind), None) if load.kind else None) for load in needs]
    _pair_the_rest(stops, fleet, loads, spare)
    for load in loads:
        if stops and not load.capacity and any(other.capacity for other in loads):
            _without_capacity(stops, load, loads)
        elif load.capacity and (table := fleet or stops):
            _check_units(table, load, load.capacity)
    for amount in spare.values() if any(load.capacity for load in loads) else ():
        _without_demand(fleet or stops, amount, loads)
    return [load for load in loads if load.capacity] or loads[:1]


def _singular(kind: str) -> str:
    return kind.removesuffix("s")


def _main(amounts: Sequence[Amount]) -> Amount | None:
    """The only settled one, or else the one headed plainly `demand`, or else the only one headed outright."""
    if len(settled := [amount for amount in amounts if amount.column and amount.column.is_settled]) == 1:
        return settled[0]
    for test in (lambda a: a.rank <= 0, lambda a: a.rank < BY_WORDS, lambda a: a.is_stated):
        if passed := list(filter(test, amounts)):
            return passed[0] if len(passed) == 1 else None
    return None


def _needs(stops: Table) -> list[Load]:
    demands, pickups = amounts_in(stops, "demand"), amounts_in(stops, "pickup")
    if len(demands) == len(pickups) == 1 and "" in (demands[0].kind, pickups[0].kind):
        return [Load(demands[0].kind or pickups[0].kind, demands[0], pickups[0])]
    spare = {_singular(amount.kind): amount for amount in pickups}
    loads = [Load(amount.kind, amount, spare.pop(_singular(amount.kind), None)) for amount in demands]
    if demands and (plain := spare.pop("", None)):
        kinds = " or ".join(f"pickup_{load.kind}" for load in loads)
        stops.fault(f"the column {shown(plain.name)} does not say which kind of load it is; rename it {kinds}")
    return loads + [Load(amount.kind, None, amount) for amount in spare.values()]


def _pair_the_rest(stops: Table | None, fleet: Table | None, loads: list[Load], spare: dict[str, Amount]) -> None:
    """A plain demand or capacity stands for whichever kind is left over."""
    open_loads = [load for load in loads if not load.capacity]
    if not open_loads or not spare:
        return
    needs, rooms = [load.need for load in open_loads], list(spare.values())
    is_first = len(open_loads) == len(loads)
    need = needs[0] if len(needs) == 1 else _main(needs)
    room = rooms[0] if len(rooms) == 1 else spare.get("") or _main(rooms)
    if need and room and (is_first or (not need.kind and need.is_stated) or not room.kind):
        index = loads.index(open_loads[needs.index(need)])
        loads[index] = replace(loads[index], kind=need.kind or room.kind, capacity=spare.pop(_singular(room.kind)))
    elif is_first and not need and stops:
        both = " and ".join(shown(amount.name) for amount in needs[:2])
        each = ",".join(f"{amount.kind}=Q" if amount.kind else "Q" for amount in needs[:2])
        cause = f"the columns {both} could each be the demand, unless each has its capacity, as in `capacity {each}`"
        unsettled = [amount.column for amount in needs[1:] if amount.column and not amount.column.is_settled]
        for column in unsettled:
            stops.ask(column, [TEXT, "demand"], cause)
        if not unsettled:
            stops.fault(f"{cause}; choose with `columns demand=HEADER`")
    elif is_first and (table := fleet or stops):
        both = " and ".join(shown(amount.name) for amount in rooms[:2])
        remedy = "choose with `columns capacity=HEADER`, or name the demand's kind, as in demand_weight"
        table.fault(f"{both} could each be the capacity for {shown(needs[0].name)}; {remedy}")


def _without_capacity(stops: Table, load: Load, loads: list[Load]) -> None:
    need = load.need
    assert need.column is not None
    # A count of parcels beside a weight is as often a remark as a rule.
    beside_stated = any(other.capacity and other.need.is_stated for other in loads)
    is_measure = need.kind in _MEASURES and (need.rank < BY_WORDS or not beside_stated)
    cause = f"no vehicle has a capacity for the column {shown(need.name)}"
    kind, header = need.kind or "KIND", need.column.as_argument
    if need.is_stated or is_measure or load.pickup:
        remedy = f"give the fleet a capacity_{kind}, add ,{kind}=Q to `capacity`, or pass `ignore {header}`"
        stops.fault(f"there are several kinds of load, but {cause}; {remedy}")
    else:
        stops.warn(f"{cause}, so it limits nothing; if it is the demand, pass `columns demand={header}`")


def _without_demand(table: Table | None, amount: Amount, loads: list[Load]) -> None:
    cause = f"no stop has a demand for the capacity {shown(amount.name or 'capacity')}"
    if table and amount.column:
        table.warn(f"{cause}, so it limits nothing; to pair them, pass `columns demand_{amount.kind or 'KIND'}=HEADER`")
    elif table:
        table.fault(f"{cause}; their kinds of load are {', '.join(load.kind or 'plain' for load in loads)}")


def _check_units(table: Table, load: Load, capacity: Amount) -> None:
    need = load.need
    both = f"{shown(capacity.name)} and {shown(need.name)}"
    names = {unit.name for unit in (need.unit, capacity.unit) if unit}
    if names == {"ton", "lb"}:
        table.fault(f"in {both}, a ton could be 2,000 lb or 1,000 kg; state both in one unit")
    elif len({kind for kind in (need.kind, capacity.kind) if Heading(kind).concepts & {*_MEASURES, *_PIECES}}) > 1:
        table.warn(f"{both} measure different things, but are compared as they are")
    elif capacity.unit and capacity.unit.size >= 1000 and capacity.unit.measure == "weight" and not need.unit:
        table.warn(f"{shown(need.name)} names no unit, so it is in tonnes too; if not, add one, as in weight_kg")

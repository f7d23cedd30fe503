"""The fields of an instance, each declared once. `Instance` checks them, and derives the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, NamedTuple

from corc_core.arrays import Floats, Ints
from corc_core.model.clock import Clock
from corc_core.model.details import Details, Unplaced
from corc_core.model.fields import Field, Role, Unit, basic, declared, label, supported
from corc_core.model.fleet import Fleet
from corc_core.model.stops import StopRules
from corc_core.travel.distances import Rounding
from corc_core.travel.roads.source import Roads


class Profile(NamedTuple):
    """The distances and durations of the vehicles that name it, such as bicycles beside vans."""

    name: str
    matrix: Floats
    duration_matrix: Floats | None = None


@dataclass(frozen=True, eq=False, repr=False)
class InstanceData(StopRules):
    """What the user states. Every array has a row for each of the `depots` first, then one for each customer."""

    demands: Annotated[Floats, basic()]
    fleet: Annotated[Fleet, basic()]
    coordinates: Annotated[Floats | None, basic()] = None
    geographic: Annotated[bool, basic()] = False
    matrix: Annotated[Floats | None, basic()] = None
    rounding: Annotated[Rounding, basic(choices=tuple(Rounding))] = Rounding.NONE
    ids: Annotated[Sequence[str] | None, label()] = None
    service_times: Annotated[Floats | None, basic()] = None
    unserved_penalty: Annotated[float | None, basic(Unit.MONEY, text="the unserved penalty")] = None
    name: Annotated[str, label()] = ""
    _: KW_ONLY
    depots: Annotated[int, supported()] = 1
    places: Annotated[Ints | None, supported(role=Role.TRAVEL)] = None
    duration_matrix: Annotated[Floats | None, supported(role=Role.TRAVEL, timed=True)] = None
    profiles: Annotated[tuple[Profile, ...], supported()] = ()
    roads: Annotated[Roads | None, supported(role=Role.TRAVEL)] = None
    clock: Annotated[Clock | None, supported(role=Role.TRAVEL)] = None
    load_kinds: Annotated[tuple[str, ...], label()] = ()
    serve_most: Annotated[str, supported(choices=("demand", "stops"))] = "demand"
    fewest_vehicles: Annotated[bool, Field(role=Role.TRAVEL, text="for the fewest vehicles")] = False
    use_all_vehicles: Annotated[bool, Field(text="to use all vehicles")] = False
    balance: Annotated[str | None, Field(choices=("duration", "stops"), text="even days")] = None
    change_cost: Annotated[float | None, supported(Unit.MONEY, role=Role.MODIFIER)] = None
    annotations: Annotated[Mapping[str, str], label()] = field(default_factory=dict)
    details: Annotated[Details, label()] = field(default_factory=Details)
    unplaced: Annotated[Sequence[Unplaced], label()] = ()
    not_planned: Annotated[Mapping[str, int], label()] = field(default_factory=dict)  # rows left aside, by status

    @property
    def customers(self) -> int:
        return len(self.demands) - self.depots

    def id_of(self, place: int) -> str:
        return str(place) if self.ids is None else self.ids[place]

    def is_excluded(self, row: int, vehicle: int) -> bool:
        """Whether the stop's `excluded_vehicle` names `vehicle`."""
        names = self.excluded_vehicle[row] if self.excluded_vehicle else ()
        return any(vehicle in span for name in names for span in self.fleet.vehicles_called(name))

    def ids_of(self, places: Ints) -> list[str]:
        return list(map(str if self.ids is None else self.ids.__getitem__, places.tolist()))


INSTANCE_FIELDS = declared(InstanceData)

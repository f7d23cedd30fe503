"""What a stop may ask for besides its demand. Each field has a row for every stop, or is `None`."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from corc_core.arrays import Floats
from corc_core.limits import MAX_PRIORITY
from corc_core.model.fields import Bundling, Field, Role, Unit, declared, label, supported

Column = np.ndarray | None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StopNumbers:
    """The rules that are one number a stop. An instance and a problem's `Needs` both have these."""

    service_durations: Annotated[
        Column, supported(Unit.DURATION, role=Role.MODIFIER, bundling=Bundling.SUM, text="service duration")
    ] = None
    setup_durations: Annotated[Column, supported(Unit.DURATION, role=Role.MODIFIER, text="set-up duration")] = None
    releases: Annotated[Column, supported(Unit.MOMENT, role=Role.MODIFIER, bundling=Bundling.MAX, text="release")] = (
        None
    )
    priorities: Annotated[Column, supported(Unit.COUNT, 0, MAX_PRIORITY, bundling=Bundling.NEVER, text="priority")] = (
        None
    )
    prizes: Annotated[Column, supported(Unit.MONEY, blank=math.nan, bundling=Bundling.NEVER, text="prize")] = None
    max_ride: Annotated[Column, Field(Unit.DURATION, blank=math.inf, text="limit on ride time")] = None
    max_late: Annotated[Column, Field(Unit.DURATION, 0, math.inf, blank=math.nan, text="limit on lateness")] = None
    late_cost: Annotated[Column, Field(Unit.PER_HOUR, blank=math.nan, text="price of lateness")] = None
    # Stops with a number above 0 keep its order among themselves.
    sequence: Annotated[Column, Field(Unit.COUNT, text="locked order")] = None
    # 1 where the goods are aboard a vehicle that is `under_way`.
    aboard: Annotated[Column, Field(Unit.COUNT, 0, 1, text="load that is already aboard")] = None
    # 1 where replanning must keep its vehicle, and its order among such stops.
    locked: Annotated[Column, label(Unit.COUNT, 0, 1)] = None
    # When a stop whose status is "done" was completed.
    done_at: Annotated[Column, label(Unit.NUMBER, blank=math.nan)] = None
    # 1 where it is not displaced by a stop of equal or lower priority that has 0.
    promised: Annotated[Column, Field(Unit.COUNT, 0, 1, text="promised order")] = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StopRules(StopNumbers):
    """With the rules that are more than one number, each of which is checked and lowered in its own way."""

    windows: Annotated[Floats | None, supported(timed=True, bundling=Bundling.EQUAL)] = None
    more_demands: Annotated[Floats | None, supported(bundling=Bundling.SUM)] = None
    pickups: Annotated[Floats | None, supported(bundling=Bundling.NEVER)] = None
    skills: Annotated[Sequence[Collection[str]] | None, supported(bundling=Bundling.EQUAL)] = None
    shipment: Annotated[Sequence[str] | None, Field(text="shipments")] = None
    type: Annotated[Sequence[str] | None, label()] = None
    status: Annotated[Sequence[str] | None, label()] = None  # "done", "failed", "loaded" or "open", for replanning
    together: Annotated[Sequence[str] | None, Field(text="stops that go together")] = None
    position: Annotated[Sequence[str] | None, Field(text="a first or last stop")] = None
    vehicle: Annotated[Sequence[Collection[str]] | None, Field(text="stops pinned to a vehicle")] = None
    preferred_vehicle: Annotated[Sequence[Collection[str]] | None, Field(text="a preferred vehicle")] = None
    excluded_vehicle: Annotated[Sequence[Collection[str]] | None, Field(text="an excluded vehicle")] = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DerivedNumbers:
    """What lowering makes of those, as one number a stop."""

    pair: Annotated[Column, Field(Unit.COUNT)] = None  # a shipment's key at its pickup, and minus that at its delivery
    order: Annotated[Column, Field(Unit.COUNT)] = None  # the key of an order of several stops
    rank: Annotated[Column, Field(Unit.COUNT)] = None  # of its position
    pin: Annotated[Column, Field(Unit.COUNT)] = None  # a column of `Problem.qualified`: its pin and exclusions
    preferred: Annotated[Column, Field(Unit.COUNT)] = None  # likewise, for its preferred vehicles
    change_cost: Annotated[Column, Field(Unit.MONEY)] = None  # for going on another vehicle than that
    due: Annotated[Column, Field(Unit.MOMENT, blank=math.inf)] = None  # from when on it is late, where it may be
    late_penalty: Annotated[Column, Field(Unit.PER_HOUR)] = None
    # `max_ride` of a load that is collected here, and carried to the end of the trip.
    max_return_ride: Annotated[Column, Field(Unit.DURATION, blank=math.inf)] = None


STOP_NUMBERS = declared(StopNumbers)
NEED_NUMBERS = (*STOP_NUMBERS, *declared(DerivedNumbers))
STOP_FIELDS = {each.name: each for each in (*declared(StopRules), *NEED_NUMBERS, Field(name="carried"))}
STOP_TEXTS = ("shipment", "type", "together", "position", "status")
# The fields whose values are names of vehicles.
VEHICLE_REFERENCES = ("vehicle", "preferred_vehicle", "excluded_vehicle")
STOP_WORDS = ("skills", *VEHICLE_REFERENCES)

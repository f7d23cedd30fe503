"""Why a customer is not served."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum

from corc_core.model.instance import Instance


class Reason(StrEnum):
    """Why a customer is not served."""

    TOO_HEAVY = "too_heavy"
    TOO_FAR = "too_far"
    DEMAND_EXCEEDS_CAPACITY = "demand_exceeds_capacity"
    DOES_NOT_PACK = "does_not_pack"
    NOT_WORTH_PENALTY = "not_worth_penalty"
    TIME_RAN_OUT = "time_ran_out"
    NOT_IN_PLAN = "not_in_plan"
    UNREACHABLE = "unreachable"
    OFF_ROAD = "off_road"
    WINDOW_UNREACHABLE = "window_unreachable"
    NO_VEHICLE_HAS_SKILLS = "no_vehicle_has_skills"
    STOPS_EXCEED_LIMIT = "stops_exceed_limit"
    NOT_WORTH_PRIZE = "not_worth_prize"
    NO_TIME_IN_SHIFTS = "no_time_in_shifts"
    NO_ROOM_WITH_SKILLS = "no_room_with_skills"
    NO_POSITION = "no_position"
    HOURS_EXCEED_SHIFTS = "hours_exceed_shifts"
    GAVE_WAY = "gave_way"
    BREAK_IN_THE_WAY = "break_in_the_way"
    SHIPMENT_IMPOSSIBLE = "shipment_impossible"
    GOES_WITH_ANOTHER = "goes_with_another"
    PINNED_VEHICLE_CANNOT = "pinned_vehicle_cannot"
    NO_VEHICLE_REACHES = "no_vehicle_reaches"
    RIDE_TOO_LONG = "ride_too_long"
    FAILED = "failed"
    NO_TRIP_LEFT = "no_trip_left"
    NO_VEHICLE_LEFT = "no_vehicle_left"
    NO_ROOM_BESIDE_PLANNED = "no_room_beside_planned"
    ALLOWED_VEHICLES_CANNOT = "allowed_vehicles_cannot"

    @property
    def text(self) -> str:
        return TEXTS[self]


TEXTS = {
    Reason.TOO_HEAVY: "too heavy for any vehicle",
    Reason.TOO_FAR: "too far for the route limit of any vehicle that could carry it",
    Reason.DEMAND_EXCEEDS_CAPACITY: "total demand is above total capacity",
    Reason.DOES_NOT_PACK: "the demands are proved not to pack into the fleet",
    Reason.NOT_WORTH_PENALTY: "not worth its penalty",
    Reason.TIME_RAN_OUT: "time ran out or the search stopped, with no proof that it cannot be served",
    Reason.NOT_IN_PLAN: "the plan leaves it out",
    Reason.UNREACHABLE: "no road leads both to it and away from it",
    Reason.OFF_ROAD: "too far from any road",
    Reason.WINDOW_UNREACHABLE: "no vehicle can be there in time and get back",
    Reason.NO_VEHICLE_HAS_SKILLS: "no vehicle that could carry it has its skills",
    Reason.STOPS_EXCEED_LIMIT: "there are more stops than the vehicles' limits on stops allow",
    Reason.NOT_WORTH_PRIZE: "not worth its prize",
    Reason.NO_TIME_IN_SHIFTS: "time ran short, not capacity: vehicles have room, but none has the time for it",
    Reason.NO_ROOM_WITH_SKILLS: "the vehicles that have its skills are full",
    Reason.NO_POSITION: "its row has no position",
    Reason.HOURS_EXCEED_SHIFTS: "service alone takes longer than all the shifts",
    Reason.GAVE_WAY: "it gave way to stops of higher priority",
    Reason.BREAK_IN_THE_WAY: "no vehicle can serve it and also take its break",
    Reason.SHIPMENT_IMPOSSIBLE: "no vehicle can make both its pickup and its delivery within their limits",
    Reason.GOES_WITH_ANOTHER: "it goes together with a stop that cannot be served with it",
    Reason.PINNED_VEHICLE_CANNOT: "the vehicle that it is pinned to cannot take it",
    Reason.NO_VEHICLE_REACHES: "the roads to it are closed to every vehicle that could carry it",
    Reason.RIDE_TOO_LONG: "its ride from or to the depot is longer than its max_ride, even with no other stop",
    Reason.FAILED: "its visit failed, and is not tried again in this plan",
    Reason.NO_TRIP_LEFT: "its goods are at a depot, and every vehicle has left on its last trip",
    Reason.NO_VEHICLE_LEFT: "no vehicle that could serve it is still working",
    Reason.NO_ROOM_BESIDE_PLANNED: "there is no room for it beside the orders that are already planned",
    Reason.ALLOWED_VEHICLES_CANNOT: "no vehicle can take it, apart from any that it excludes",
}


def attribute_to_exclusion(reason: Reason, instance: Instance, row: int) -> Reason:
    """Exclusions are lowered onto skills, so a reason about skills must name them if the stop in `row` has any."""
    has_exclusions = instance.excluded_vehicle and instance.excluded_vehicle[row]
    is_about_skills = reason in (Reason.NO_VEHICLE_HAS_SKILLS, Reason.NO_ROOM_WITH_SKILLS)
    return Reason.ALLOWED_VEHICLES_CANNOT if has_exclusions and is_about_skills else reason


def describe_reasons(reasons: Iterable[Reason]) -> str:
    """A sentence for each, with the number of stops that have it."""
    counts = Counter(reasons)
    return " ".join(f"{counts[r]:,} customer{'s' * (counts[r] != 1)} left out: {r.text}." for r in Reason if counts[r])

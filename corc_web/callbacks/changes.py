"""Compares the state of a dispatch with what its callback's receiver was last told."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from corc_core.dispatch.changes import list_changes
from corc_core.dispatch.record import RecordedRoute
from corc_core.dispatch.state import StopState, StopStatus, VehicleState


class Baseline(NamedTuple):
    """`routes` has each vehicle's pending stops. `vehicles` and `etas` are by stop, for pending and visited ones."""

    routes: dict[str, list[str]]
    vehicles: dict[str, str]
    etas: dict[str, float]


def create_baseline(stops: Mapping[str, StopState], vehicles: Mapping[str, VehicleState]) -> Baseline:
    return Baseline(
        {name: list(state.stops) for name, state in vehicles.items()},
        {stop: state.vehicle for stop, state in stops.items() if state.vehicle and state.status != StopStatus.FAILED},
        {stop: state.eta for stop, state in stops.items() if state.eta is not None},
    )


def list_route_changes(
    old: Baseline, new: Baseline, stops: Mapping[str, StopState], updated: Collection[str]
) -> list[dict[str, Any]]:
    """For each vehicle whose driver must be told. A driver's own progress is no change."""

    def was_visited(stop: str, vehicle: str) -> bool:
        state = stops.get(stop)
        return state is not None and state.vehicle == vehicle and state.status != StopStatus.PLANNED

    before, after = list[RecordedRoute](), list[RecordedRoute]()
    for vehicle in new.routes | old.routes:
        old_stops, new_stops = old.routes.get(vehicle, []), new.routes.get(vehicle, [])
        # A stop is pending again if a report was retracted or has overruled an assumption.
        reopened = {stop for stop in new_stops if old.vehicles.get(stop) == vehicle}.difference(old_stops)
        before.append(RecordedRoute(vehicle, [stop for stop in old_stops if not was_visited(stop, vehicle)]))
        after.append(RecordedRoute(vehicle, [stop for stop in new_stops if stop not in reopened]))
    return [
        {name: value for name, value in asdict(change).items() if name != "retimed"}
        | {"stops": new.routes.get(change.vehicle, [])}
        for change in list_changes(before, after, updated)
    ]


def list_eta_changes(old: Baseline, stops: Mapping[str, StopState], threshold: float) -> list[dict[str, Any]]:
    """For each planned stop whose ETA is new, or differs from the baseline's by more than `threshold`."""
    return [
        {
            "stop": stop,
            "vehicle": state.vehicle,
            "eta": state.eta,
            "previous_eta": old.etas.get(stop),
            "late_by": state.late_by,
        }
        for stop, state in stops.items()
        if state.status == StopStatus.PLANNED
        and state.eta is not None
        and (stop not in old.etas or abs(state.eta - old.etas[stop]) > threshold)
    ]


def carry_etas(old: Baseline, new: Baseline, eta_changes: list[dict[str, Any]]) -> Baseline:
    """`new`, with the old ETA of each stop whose change was not reported, so that small changes accumulate."""
    reported = {change["stop"] for change in eta_changes}
    etas = {stop: eta if stop in reported else old.etas.get(stop, eta) for stop, eta in new.etas.items()}
    return new._replace(etas=etas)

"""A depot's hours bind wherever a route meets the depot, and lateness is never overstated."""

import pytest

import corc
from corc_core.model.routes import Routes

HOUR = 3600


def two_depots(hours, *, releases=0, **vehicle):
    """On a line: the start at 0, the end at 30, and two stops at 10 and 20."""
    van = corc.VehicleType(**{"capacity": 2, "count": 1, "start": "0", "end": "1"} | vehicle)
    return corc.Instance.from_arrays(
        xy=[(0, 0), (30, 0), (10, 0), (20, 0)],
        demands=[0, 0, 1, 1],
        depots=2,
        windows=[*hours, None, None],
        releases=releases,
        fleet=corc.Fleet([van]),
    )


def verdict(instance, *path):
    return corc.check(instance, Routes.from_paths([(0, path)], instance.depots))


def test_a_route_leaves_later_so_as_to_end_when_its_depot_has_opened():
    (route,) = verdict(two_depots([(0, 500), (100, 500)]), 2, 3).plan.routes
    assert (route.departure, route.return_, route.waiting) == (70, 100, 0)


def test_waiting_for_the_end_depot_counts_towards_the_longest_day():
    hours = [(0, 10), (100, 500)]
    (route,) = verdict(two_depots(hours), 2, 3).plan.routes
    assert (route.departure, route.return_, route.waiting) == (10, 100, 60)
    assert not verdict(two_depots(hours, max_duration=89), 2, 3).valid
    assert not verdict(two_depots(hours, shift_end=99), 2, 3).valid


@pytest.mark.parametrize(
    ("release", "reloading", "valid"), [(50, 0, True), (51, 0, False), (0, 30, True), (0, 31, False)]
)
def test_a_later_trip_leaves_before_its_depot_closes(release, reloading, valid):
    rules = {"capacity": 1, "max_trips": 2, "reload_duration": reloading}
    assert verdict(two_depots([(0, 50), None], releases=[0, 0, 0, release], **rules), 2, 0, 3).valid == valid


def test_a_late_route_takes_its_break_where_it_would_wait_anyway():
    pause = {"break_start": 10.5 * HOUR, "break_end": 12.5 * HOUR, "break_duration": HOUR / 2}
    instance = corc.Instance.from_arrays(
        lat_lon=[(39, -76)] * 4,
        demands=[0] * 4,
        windows=[None, (10 * HOUR, 10 * HOUR), *[(11 * HOUR, 15 * HOUR)] * 2],
        service_durations=[0, HOUR / 2, HOUR, 2 * HOUR],
        fleet=corc.Fleet([corc.VehicleType(1, 1, shift_start=8 * HOUR, shift_end=14 * HOUR - 60, **pause)]),
    )
    (day,) = corc.Plan(instance, Routes.from_lists([(0, [1, 2, 3])])).timetables
    assert (day.departure, day.returns_late_by) == (10 * HOUR, 60)
    assert not any(call.late_by for call in day.calls)

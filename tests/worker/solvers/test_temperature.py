import numpy as np
import pytest

from corc_worker.solvers.sisr.settings import COOLING
from corc_worker.solvers.sisr.temperature import large_schedule


@pytest.mark.parametrize("seconds_per_customer", [0, 2e-4, 1])
@pytest.mark.parametrize("route_stops", [3, 60, 400])
def test_a_large_schedule_only_falls_and_spends_most_of_its_time_in_the_critical_range(
    seconds_per_customer, route_stops
):
    schedule = large_schedule(route_stops, 1.0, seconds_per_customer)
    temperatures = np.array([schedule.at(progress) for progress in np.linspace(0, 1, 201)])
    hottest = min({0: 0.5, 2e-4: 1.5, 1: 4}[seconds_per_customer], {3: 1.26, 60: 2.16, 400: 6.3}[route_stops])
    assert temperatures[0] == pytest.approx(hottest)
    assert temperatures[-1] == COOLING.quenched
    assert (np.diff(temperatures) <= 0).all()
    setting = (temperatures >= COOLING.large_critical_to) & (
        temperatures <= np.interp(route_stops, *COOLING.large_critical_from)
    )
    assert setting.mean() > 0.6

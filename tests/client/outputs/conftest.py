import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from corc_client.outputs import write_plan
from corc_core.jobs.plan import Explanation, Milestone, Plan, SearchRecord
from corc_core.jobs.reason import Reason
from corc_core.model.clock import Clock, TimeStyle
from corc_core.model.details import Details, Unplaced
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes


def build_plan(routes, **arrays):
    places = len(next(arrays[name] for name in ("xy", "lat_lon", "matrix") if name in arrays))
    arrays.setdefault("demands", [0] + [1] * (places - 1))
    if "fleet" not in arrays:
        arrays.setdefault("capacity", 100)
    return Plan(Instance.from_arrays(**arrays), Routes.from_lists(enumerate(routes)))


@pytest.fixture
def make_plan():
    return build_plan


@pytest.fixture
def plan():
    """van-1 drives 5 + 4 + 3, van-2 stays home, the truck drives 10 + 10, and the piano is left out."""
    instance = Instance.from_arrays(
        xy=[(0, 0), (3, 4), (3, 0), (-6, -8), (-5, 5.5)],
        demands=[0, 0.1, 0.2, 2, 9],
        ids=["depot", "007", "Café, Noord", "=B2+1", "piano"],
        fleet=Fleet([VehicleType(0.3, 2, id="van"), VehicleType(4, fixed_cost=100, cost_per_distance=2, id="truck")]),
        name="Week 51",
    )
    return Plan(
        instance,
        Routes.from_lists([(0, [1, 2]), (2, [3])]),
        {4: Reason.TOO_HEAVY},
        Explanation("One stop outweighs every vehicle.", proved=True, extra_capacity=6.7),
        SearchRecord(seconds=2, history=(Milestone(0.5, 170, 10), Milestone(1.5, 152, 20.35))),
    )


@pytest.fixture
def day():
    """At 36 km/h a kilometre takes 100 s. All leave at 08:00.

    The van waits at a, reloads, and takes its break on the way to b. The bike rides from home to c, and ends there.
    The truck goes from the south depot by d to the north one.
    """
    hour = 3600
    shared = {"shift_start": 8 * hour, "shift_end": 17 * hour, "capacities": {"volume": 4}}
    rest = {"break_start": 9.5 * hour, "break_end": 9.5 * hour, "break_duration": 1800}
    fleet = [
        VehicleType(10, id="van", start="north", max_trips=2, reload_duration=600, **rest, **shared),
        VehicleType(3, id="bike", start=(-3000, 0), end="none", **shared),
        VehicleType(20, id="truck", start="south", end="north", **shared),
    ]
    instance = Instance.from_arrays(
        ids=["north", "south", "a", "b", "c", "d", "far", "extra"],
        xy=1000 * np.array([(0, 0), (0, -12), (6, 0), (0, 6), (-3, 4), (0, -6), (12, -12), (9, 3)]),
        depots=2,
        demands=[0, 0, 8, 7, 1, 5, 1, 2],
        load_kinds=("weight", "volume"),
        more_demands=[0, 0, 1, 2, 3, 0.5, 0, 0],
        pickups=[(0, 0), (0, 0), (9, 0), *[(0, 0)] * 5],
        windows=[None, None, (8.75 * hour, 9 * hour), [(0, hour), (10 * hour, 11 * hour)], None, None, (0, hour), None],
        service_durations=1200,
        prizes=[np.nan] * 7 + [50],
        fleet=Fleet(fleet),
        clock=Clock(speed=36, leave_early=True, style=TimeStyle.TIME_OF_DAY),
    )
    routes = Routes.from_paths([(0, [2, 0, 3]), (1, [4]), (2, [5])], depots=2)
    reasons = {6: Reason.WINDOW_UNREACHABLE, 7: Reason.NOT_WORTH_PRIZE}
    return Plan(instance, routes, reasons, earliest_arrivals={6: 30_000})


@pytest.fixture
def named_day(day):
    """`day`, with the planner's own columns, a date, a row with no position and two that are cancelled."""
    columns = {
        "Shop": ["North yard", "South yard", "Φούρνος <b>Ήλιος</b>", "Пекарня", "東京 Deli", "=1+1", "Far Inn", ""],
        "Street": ["", "", "1 Kiln Row", "2 Mill & Weir", "", "4 Tan Lane", "", ""],
        "Town": ["", "", "Elmby", "Elmby", "", "", "", ""],
        "Tel": ["", "", "+44 (0)1632 960001", "01632 960002 / 01632 960003", 'javascript:alert("1")', "", "", ""],
        "Remarks": ["", "", "Back door\n</script>100% {0} $x", "", "", "", "", ""],
        "Distance": ["", "", "007", "", "", "", "", ""],
        "Trip": ["", "", "x", "y", "", "", "", ""],
    }
    roles = {"name": "Shop", "address": ["Street", "Town"], "phone": "Tel", "notes": "Remarks"}
    van, *others = (replace(kind, date="2027-03-01") for kind in day.instance.fleet.types)
    instance = replace(
        day.instance,
        details=Details(columns, roles),
        fleet=Fleet([replace(van, driver="Early crew", details={"Crew": "Early crew", "Town": "@home"}), *others]),
        unplaced=[Unplaced("lost", 3, {"Shop": "Lost Cafe"})],
        not_planned={"cancelled": 2},
    )
    return replace(day, instance=instance)


@pytest.fixture
def written(tmp_path):
    def write(plan, extension):
        path = tmp_path / f"plan{extension}"
        write_plan(plan, path)
        if extension == ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                return list(csv.reader(file))
        text = path.read_text(encoding="utf-8")
        return text if extension == ".sol" else json.loads(text, parse_constant=pytest.fail)

    return write


@pytest.fixture(scope="session")
def large_plan():
    """200,000 stops on a grid, in 10,000 routes of 20."""
    xy = np.column_stack(np.divmod(np.arange(200_000), 400))
    instance = Instance.from_arrays(xy=np.vstack(([250.5, 200.5], xy)), demands=np.r_[0, np.ones(200_000)], capacity=20)
    return Plan(instance, Routes(np.arange(10_000), np.full(10_000, 20), np.arange(1, 200_001)))


AWKWARD_PLANS = {
    "no customers": lambda: build_plan([], lat_lon=[(51, 3)]),
    "no routes": lambda: build_plan([], xy=[(0, 0), (1, 2), (3, 1)]),
    "one point": lambda: build_plan([[1, 2], [3]], xy=[(7, 7)] * 4),
    "matrix only": lambda: build_plan([[1, 2]], matrix=[[0, 3, 4], [3, 0, 5], [4, 6, 0]]),
    "antimeridian": lambda: build_plan([[1, 2]], lat_lon=[(-17, 179.9), (-17.1, -179.9), (-16.9, 180.2)]),
    "no routes in a day": lambda: build_plan([], xy=[(0, 0), (1, 2)], windows=[None, (1, 2)]),
    "open at both ends": lambda: build_plan(
        [[1]], xy=[(0, 0), (1, 2)], service_durations=0, fleet=Fleet([VehicleType(5, start="none", end="none")])
    ),
    "pole": lambda: build_plan([[1, 2, 3]], lat_lon=[(90, 0), (89, 0), (89, 120), (89, -120)]),
}


@pytest.fixture(params=AWKWARD_PLANS)
def awkward_plan(request):
    return AWKWARD_PLANS[request.param]()

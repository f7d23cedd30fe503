import subprocess
import sys
from functools import cache

import numpy as np
import pytest

from corc_client.inputs import read_instance, read_solution, stated_cost


def shortest_plan(instance):
    """Exhaustive search, so that the expected distance checks the reader and nothing else."""
    problem, everyone = instance.problem, 2**instance.customers - 1
    places = np.arange(instance.customers + 1)
    legs = problem.distances(places[:, None], places[None, :]).tolist()
    members = [[c for c in range(1, len(places)) if group >> (c - 1) & 1] for group in range(everyone + 1)]
    loads = [problem.demands[group].sum() for group in members]
    capacities = problem.vehicles.capacity[:5].tolist()

    @cache
    def way_home(place, left):
        return min((legs[place][c] + way_home(c, left ^ 1 << (c - 1)) for c in members[left]), default=legs[place][0])

    @cache
    def best(vehicle, left):
        if not left or vehicle == len(capacities):
            return np.inf if left else 0
        shortest, group = best(vehicle + 1, left), left
        while group:
            if loads[group] <= capacities[vehicle]:
                shortest = min(shortest, way_home(0, group) + best(vehicle + 1, left ^ group))
            group = (group - 1) & left
        return shortest

    return best(0, everyone)


@pytest.mark.parametrize(
    ("name", "options", "distance"),
    [
        ("stops.csv", {"capacity": 20}, 50117),
        ("stops-spreadsheet.csv", {"capacity": 20, "encoding": "cp1252"}, 50117),
        ("stops.csv", {"fleet": "fleet.csv"}, 55370),
        ("stops.csv", {"capacity": 20, "matrix": "road-matrix.csv"}, 69878),
        ("stops-spreadsheet.csv", {"capacity": 20, "matrix": "road-matrix.csv", "warn": print}, 69878),
        ("one-way-depot-last.vrp", {}, 69878),
        ("keywords-anywhere.vrp", {}, 364),
        ("decimal-demands.csv", {"capacity": 0.3, "vehicles": 4}, 469.573),
    ],
)
@pytest.mark.filterwarnings("error")
def test_known_optimum(inputs, monkeypatch, name, options, distance):
    monkeypatch.chdir(inputs)
    assert shortest_plan(read_instance(name, **options)) == pytest.approx(distance, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "rounding"),
    [
        ("formats/A-n32-k5", None),
        ("formats/CMT6", "none"),
        ("formats/E-n13-k4", None),
        ("formats/ORTEC-n242-k12", None),
        ("formats/tai75a", "none"),
        ("x/X-n101-k25", None),
    ],
)
def test_public_plans_have_their_stated_cost(public_data, name, rounding):
    instance = read_instance(public_data / f"{name}.vrp", rounding=rounding)
    plan = public_data / f"{name}.sol"
    routes = read_solution(plan, instance)
    between = instance.problem.distances
    distance = sum(between(np.r_[0, stops], np.r_[stops, 0]).sum() for _, stops in routes)
    assert distance == pytest.approx(stated_cost(plan), abs=0.01)
    assert instance.fleet.size is None


def test_public_mixed_fleet(public_data):
    fleet = read_instance(public_data / "mixed-fleet/X115-HVRP.vrp").fleet
    first = fleet.types[0]
    assert (fleet.size, len(fleet.types)) == (19, 3)
    assert (first.capacity, first.fixed_cost, first.cost_per_distance) == (54, 14600, 58)


def test_import_loads_nothing_slow():
    slow = "{'openpyxl', 'scipy', 'numba', 'pandas'}"
    code = f"import sys, corc_client.inputs; sys.exit(bool({slow} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

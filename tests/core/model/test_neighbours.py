import numpy as np
import pytest

import corc
from corc_core.travel import neighbours
from corc_core.travel.neighbours import nearest_neighbours, radial_neighbours

# Stop 2 lies 15 further out than stop 1, and stop 3 lies 10 to its side.
XY = np.array([[0, 0], [600, 800], [609, 812], [592, 806], [-500, 0]], float)
TRAVELS = {
    "plane": {"xy": XY},
    "earth": {"lat_lon": XY / 111_000},
    "table": {"matrix": np.hypot(*(XY[:, None] - XY).T)},
}


def problem_of(**travel):
    return corc.Instance.from_arrays(demands=[0, 1, 1, 1, 1], capacity=9, **travel).problem


@pytest.mark.parametrize("kind", TRAVELS)
@pytest.mark.parametrize(("weight", "nearest"), [(0.8, [3, 2, 4]), (0.5, [2, 3, 4])])
def test_a_step_away_from_the_depot_counts_by_its_weight(kind, weight, nearest):
    problem = problem_of(**TRAVELS[kind])
    assert radial_neighbours(problem.travel, problem.places, 3, weight)[0].tolist() == nearest


@pytest.mark.parametrize("at_the_depot", [1, 4])
def test_stops_at_the_depot_have_neighbours_too(at_the_depot):
    problem = problem_of(xy=XY * (np.arange(5) > at_the_depot)[:, None])
    rows = radial_neighbours(problem.travel, problem.places, 3, 0.4)
    assert [sorted([stop, *row]) for stop, row in enumerate(rows.tolist(), 1)] == [[1, 2, 3, 4]] * 4


def test_a_stop_with_no_road_to_the_depot_leaves_neighbours_plain():
    matrix = TRAVELS["table"]["matrix"].copy()
    matrix[0, 2] = matrix[2, 0] = np.inf
    problem = problem_of(matrix=matrix)
    plain = nearest_neighbours(problem.travel, problem.places, problem.customer_rows, 3)
    assert radial_neighbours(problem.travel, problem.places, 3, 0.4).tolist() == plain.tolist()


def test_threads_find_the_same_neighbours(monkeypatch):
    points, stops = np.random.default_rng(0).integers(0, 60, (3000, 2)).astype(float), np.arange(3000, dtype=np.int32)
    alone = neighbours.nearest_points(points, stops, 8, stops)
    monkeypatch.setattr(neighbours, "MANY_STOPS", 0)
    monkeypatch.setattr(neighbours, "BLOCK_ENTRIES", 800)
    assert np.array_equal(neighbours.nearest_points(points, stops, 8, stops), alone)

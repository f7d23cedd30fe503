import numpy as np
import pytest

import corc
from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.score import score_of
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget
from corc_worker.solvers import sisr
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.setup import new_search
from corc_worker.solvers.sisr.tolls import TollCharger
from corc_worker.solvers.stopwatch import Stopwatch
from tests.support import scattered

UNIT = 100.0


def with_closed_legs(seed):
    """The problem, its closed legs, and routes that pay no heed to them."""
    instance = scattered(200, seed, capacity=90)
    matrix = np.rint(np.hypot(*(instance.coordinates[:, None] - instance.coordinates).T))
    closed = np.random.default_rng(seed).random(matrix.shape) < 0.1
    np.fill_diagonal(closed, False)
    with_closures = corc.Instance.from_arrays(
        matrix=np.where(closed, np.inf, matrix), demands=instance.demands, capacity=90
    )
    return with_closures.problem, closed, complete(instance.problem, Routes.empty())


def legs_of(search):
    rows = search.tours.places["row"]
    return rows, rows[search.tours.links["after"]]


@pytest.mark.parametrize("seed", range(3))
def test_tolls_rise_on_missing_legs_alone_and_keep_the_routes_lengths_true(seed):
    problem, closed, routes = with_closed_legs(seed)
    search = new_search(problem, routes, seed)
    search = search._replace(tours=search.tours._replace(range_limited=False))
    tours, open_legs = search.tours, search.tours.matrix[~closed]
    tolls, charged = TollCharger(search, UNIT, 1.0), []
    for share in np.linspace(0, 1, 12):
        tolls.set_for(share)
        charged.append(tours.matrix[closed].sum())
        assert tours.links["leg"] == pytest.approx(tours.matrix[legs_of(search)])
        assert tours.routes["length"].sum() == pytest.approx(tours.links["leg"].sum())
        anneal(search, 2000, UNIT / 10)
    assert charged == sorted(charged) and charged[0] < charged[-1]
    assert (tours.matrix[~closed] == open_legs).all()


def test_a_slice_ends_with_a_shorter_plan_that_drives_no_missing_leg():
    problem = with_closed_legs(0)[0]
    first = complete(problem, Routes.empty())
    sisr.warm_up()
    found, _ = sisr.improve(problem, first, Budget(100, 50_000, 0, 1, 5e-3), 0, Stopwatch.running_for(100))
    assert find_faults(problem, found) == []
    assert score_of(problem, found) < score_of(problem, first)

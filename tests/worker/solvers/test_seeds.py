import numpy as np
import pytest

from corc_core.construction import complete
from corc_core.model.routes import Routes
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.settings import SEEDS
from corc_worker.solvers.sisr.setup import new_search
from tests.support import scattered


@pytest.mark.parametrize("customers", [1, 2, SEEDS.patch, SEEDS.patch + 1, 3 * SEEDS.patch - 5])
@pytest.mark.parametrize("passes", [1, 3])
def test_every_customer_is_a_seed_equally_often(customers, passes):
    problem = scattered(customers).problem
    search, visits = new_search(problem, complete(problem, Routes.empty()), 0), np.zeros(customers + 1, int)
    search = search._replace(settings=search.settings._replace(passes=passes))
    for _ in range(passes * customers):
        anneal(search, 1, 0.0)
        visits[search.seeds[search.counters["cursor"][0]]] += 1
    assert visits.tolist() == [0] + [passes] * customers

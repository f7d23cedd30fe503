"""Runs every kernel variant. `test_bounds.py` starts it with Numba's bounds checks on."""

import numpy as np

import corc
from corc_core.construction import complete
from corc_core.model.routes import Routes
from corc_core.runtime.jit import entry
from corc_worker.solvers.sisr.kernels.anneal import anneal
from corc_worker.solvers.sisr.setup import new_search
from tests.exhaustive.cases import CASES
from tests.support import scattered, varied


@entry
def read_past_the_end(numbers):
    return numbers[len(numbers)]


def instances():
    yield from (scattered(customers, capacity=capacity) for customers in (1, 2, 40, 800) for capacity in (5, 30, 9999))
    yield from (varied(seed, customers=1 + 3 * seed) for seed in range(24))
    yield from (varied(seed, customers=750) for seed in range(3))
    yield from (CASES[kind](seed) for kind in CASES for seed in range(60))
    yield from (corc.generate(size, size // 12, utilisation=0.95, windows=True, depots=2) for size in (60, 800))
    yield scattered(200, fleet=corc.Fleet([corc.VehicleType(6, 2, max_trips=200)]))
    xy = scattered(800).coordinates
    yield corc.Instance.from_arrays(matrix=np.hypot(*(xy[:, None] - xy).T), demands=np.arange(801) > 0, capacity=20)


if __name__ == "__main__":
    try:
        read_past_the_end(np.zeros(3)[:2])
    except IndexError:
        print("checks are on")
    variants = set()
    for seed, instance in enumerate(instances()):
        whole = instance.problem
        problem = whole.part(whole.customer_rows, np.arange(len(whole.vehicles)))
        for routes in (Routes.empty(), complete(problem, Routes.empty())):
            search = new_search(problem, routes, seed)._replace(stop_at_best=False)
            anneal(search, 300 + 4 * problem.customers, 30.0)
            variants.add((type(search.tours), problem.constrained))
    print(len(variants), "variants")

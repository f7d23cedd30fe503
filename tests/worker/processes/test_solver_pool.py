import asyncio
import json

import numpy as np

import corc
from corc_core.evaluation.faults import find_faults
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget, Slice
from corc_worker.processes import solver_pool
from corc_worker.processes.solver_main import PIECE_BYTES, pieces_of
from corc_worker.processes.solver_pool import SolverPool
from tests.gateway import answering


def test_a_large_matrix_reaches_the_solver_in_pieces_and_a_cancel_meanwhile_is_kept():
    matrix = np.random.default_rng(0).integers(1, 999, (801, 801)).astype(float)
    problem = corc.Instance.from_arrays(matrix=matrix, demands=[0] + [1] * 800, capacity=50).problem
    work = Slice("job", 1, 0, 1, problem, Routes.empty(), "sisr", 0, Budget(3600))
    assert max(map(len, pieces_of(work))) <= PIECE_BYTES < matrix.nbytes

    async def solve():
        pool = SolverPool(1)
        await pool.start()
        solving = asyncio.create_task(pool.solve(work))
        await asyncio.sleep(0)
        pool.cut_short()
        try:
            return await solving
        finally:
            await pool.close()

    routes = asyncio.run(solve()).routes
    assert (len(routes.stops), find_faults(problem, routes)) == (800, [])


def test_a_solver_that_waits_as_osrm_asks_is_not_taken_for_hung(monkeypatch):
    monkeypatch.setattr(solver_pool, "HUNG_SECONDS", 0)
    table = {"code": "Ok", "sources": [{"distance": 1}] * 3, "distances": [[9, 9]] * 2, "durations": [[9, 9]] * 2}
    answer = (200, json.dumps(table).encode())

    async def solve(work):
        pool = SolverPool(1)
        await pool.start()
        try:
            return await pool.solve(work)
        finally:
            await pool.close()

    with answering((429, b"", {"Retry-After": "1"}), answer, answer) as (url, _):
        problem = corc.Instance.from_arrays(lat_lon=[(1, 1), (1, 1.01)], demands=[0, 1], capacity=1, osrm=url).problem
        report = asyncio.run(solve(Slice("job", 1, 0, 1, problem, Routes.empty(), "sisr", 0, Budget(0.1))))
    assert report.routes.stops.tolist() == [1]

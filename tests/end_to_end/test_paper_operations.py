"""The paper's three operations, each between two real worker processes.

Two agents that see each other race: whenever one may send vehicles, the other may send customers. So here each sees
only its nearest neighbour. The giver sees the taker; the taker and a bystander see each other, and cannot trade.
"""

import numpy as np
import pytest

import corc
from scripts.cluster import wait_until

# One in each of the sweep's three sectors, with the taker and the bystander on either side of a border.
DEGREES = {"giver": -70, "taker": 55, "bystander": 65}
METHOD = corc.Method(
    policy="paper",
    partitioner="sweep",
    partitions=3,
    neighbours=1,
    advert_wait=100,
    proposal_wait=10,
    stop_when_full=True,
    time_limit=100,
)


def three_districts(vehicles, **demands):
    xy = [
        (50 + position) * np.array([np.cos(np.radians(DEGREES[name])), np.sin(np.radians(DEGREES[name]))])
        for name, own in demands.items()
        for position in range(len(own))
    ]
    all_demands = np.concatenate([[0], *demands.values()])
    return corc.Instance.from_arrays(xy=[[0, 0], *xy], demands=all_demands, capacity=10, vehicles=vehicles)


@pytest.mark.parametrize(
    ("operation", "giver", "taker", "vehicles"),
    [
        # One vehicle each. The taker has room for what the giver cannot carry.
        ("customer_transfers", [5, 5, 2], [4, 3], 3),
        # The giver is dealt six vehicles and needs five; the taker is dealt one and needs two.
        ("vehicle_transfers", [10] * 5, [6, 6], 8),
        # The room equals the missed demand, so the strict < forbids a transfer.
        ("merges", [5, 5, 2], [4, 4], 3),
    ],
)
def test_an_operation_happens_between_two_workers(cluster, operation, giver, taker, vehicles):
    for _ in DEGREES:  # With a worker for each partition, none takes over another's.
        cluster.start_worker()
    cluster.wait_for_workers(len(DEGREES))
    with cluster.client() as client:
        job = client.submit(three_districts(vehicles, giver=giver, taker=taker, bystander=[10]), METHOD)
        plan = client.result(job, wait=True)
        assert plan.full
        assert [name for name, count in vars(plan.search.operations).items() if count] == [operation]
        wait_until(lambda: all(worker.slices for worker in client.workers()))

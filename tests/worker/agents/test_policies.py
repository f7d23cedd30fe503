import numpy as np
import pytest

from corc_core.evaluation.phi import Phi, statistics
from corc_core.protocol.messages import Advert, Cut, Operation
from corc_worker.agents.board import Board
from corc_worker.agents.policies import POLICIES, Situation
from corc_worker.agents.policies.paper import operation, priority

CUSTOMERS, VEHICLES, MERGE, EXCHANGE = Operation


def phi(d_min=0, q_free=0, n_miss=0, n_free=0, d_tot=1000, q_tot=100, slot=0, vehicle=0):
    """By default demand is far above capacity, which rules a merge out."""
    return Phi(d_min, q_free, n_miss, n_free, d_tot, q_tot, slot, vehicle, 800, 20)


def situation(own, *others, neighbours=None, **details):
    """The others stand in a row, the first nearest."""
    board = Board(neighbours)
    board.update(Advert(index, 1, 1, each, x=index) for index, each in enumerate((own, *others)))
    return Situation(board.adverts[0], board, np.random.default_rng(0), 1000, **details)


def test_the_six_statistics():
    found = statistics(
        missed_demands=np.array([7, 4]),
        loads=np.array([8, 9]),
        capacities=np.array([10, 10]),
        free_capacities=np.array([3]),
        served=5,
    )
    assert found == Phi(4, 6, 2, 1, 28, 23, 3, 3, 7, 2)


@pytest.mark.parametrize(
    ("i", "j", "score", "chosen"),
    [
        (phi(d_min=5, n_miss=1), phi(q_free=6), 2, CUSTOMERS),
        (phi(d_min=5, n_miss=1), phi(q_free=5), 0, None),  # The paper's < is strict.
        (phi(d_min=0, n_miss=0), phi(q_free=6), 0, None),
        (phi(q_free=6, n_free=1), phi(d_min=5, n_miss=1), 2, VEHICLES),
        (phi(q_free=5, n_free=1), phi(d_min=5, n_miss=1), 0, None),
        (phi(q_free=6, n_free=0), phi(d_min=5, n_miss=1), 0, None),
        (phi(q_free=6, n_free=1), phi(n_miss=0), 0, None),
        (phi(d_min=5, n_miss=1, d_tot=110), phi(d_tot=90), 1, MERGE),  # Its ≤ is not.
        (phi(d_tot=90), phi(d_min=5, n_miss=1, d_tot=110), 1, MERGE),
        (phi(d_min=5, n_miss=1, d_tot=111), phi(d_tot=90), 0, None),
        (phi(d_tot=50), phi(d_tot=50), 0, None),
        (phi(5, 9, 1, 1, d_tot=50), phi(5, 9, 1, 1, d_tot=50), 2, CUSTOMERS),  # The first case that holds.
        (phi(0, 9, 0, 1, d_tot=50), phi(5, 0, 1, 0, d_tot=50), 2, VEHICLES),
    ],
)
def test_each_branch_and_boundary_of_the_papers_priority(i, j, score, chosen):
    assert (priority(i, j), operation(i, j)) == (score, chosen)


def test_the_paper_picks_the_highest_priority_however_far_unless_neighbours_are_limited():
    partitions = (phi(d_min=5, n_miss=1, d_tot=110), phi(d_tot=90), phi(q_free=6))
    anyone = POLICIES["paper"].propose(situation(*partitions))
    nearest = POLICIES["paper"].propose(situation(*partitions, neighbours=1))
    assert [(anyone.operation, anyone.taker), (nearest.operation, nearest.taker)] == [(CUSTOMERS, 2), (MERGE, 1)]


def test_the_paper_validates_under_current_adverts():
    now = situation(phi(d_min=5, n_miss=1), phi(q_free=9))
    proposal = POLICIES["paper"].propose(now)
    now.board.update([Advert(1, 2, 1, phi(q_free=6))])
    assert POLICIES["paper"].confirm(proposal, now).taker_version == 2
    now.board.update([Advert(1, 3, 1, phi(q_free=5))])
    assert POLICIES["paper"].confirm(proposal, now) is None
    now.board.update([], retired=[1])
    assert POLICIES["paper"].confirm(proposal, now) is None


def test_nearby_takes_an_exact_fit_and_is_not_fooled_by_scattered_room():
    proposal = POLICIES["nearby"].propose(situation(phi(5, n_miss=1), phi(q_free=40, slot=4), phi(q_free=5, slot=5)))
    assert (proposal.operation, proposal.taker, proposal.must_fit) == (CUSTOMERS, 2, True)


def test_nearby_fetches_vehicles_for_a_starved_partition():
    proposal = POLICIES["nearby"].propose(situation(phi(5, n_miss=90), phi(q_free=99, n_free=3, slot=33, vehicle=33)))
    assert (proposal.operation, proposal.giver, proposal.taker) == (VEHICLES, 1, 0)


def test_nearby_gathers_room_when_no_vehicle_has_enough():
    stuck = situation(phi(5, n_miss=1), phi(q_free=40, slot=4), just_solved=True)
    assert Cut.BY_ROOM in {POLICIES["nearby"].propose(stuck).cut for _ in range(20)}


def test_nearby_exchanges_routes_in_proportion_to_the_border():
    full = situation(phi(), phi(), phi(), just_solved=True, borders={1: 10, 2: 90})
    proposals = [POLICIES["nearby"].propose(full) for _ in range(300)]
    assert {proposal.operation for proposal in proposals} == {EXCHANGE}
    assert np.mean([proposal.taker == 2 for proposal in proposals]) == pytest.approx(0.9, abs=0.06)


def test_nearby_sends_customers_to_a_partition_that_has_just_exchanged_routes():
    now = situation(phi(5, n_miss=1), phi(q_free=5, slot=5))
    now.board.update([now.board.adverts[1]._replace(solved=False)])
    assert POLICIES["nearby"].propose(now).operation == CUSTOMERS

import threading
from dataclasses import replace

import numpy as np
import pytest

from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.evaluation.score import score_of
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Budget, Cut, Operation, Proposal, Report, Slice
from corc_server.partitions.assembler import Assembler
from corc_server.partitions.decomposition import decompose, whole_holding
from corc_server.partitions.ledger import InvalidReportError, Ledger
from corc_server.partitions.partitioners import PARTITIONERS
from corc_worker.solvers.slices import solve_slice
from tests.support import scattered, varied


def new_ledger(instance, partitions=2, starve=0.0, routes=None):
    whole = whole_holding(instance.problem, routes or Routes.empty(), np.array([], int))
    holdings = decompose(whole, instance.layout, PARTITIONERS["sweep"], partitions, starve, np.random.default_rng(0))
    ledger = Ledger(holdings, instance.layout)
    for partition in ledger.partitions.values():
        ledger.assign(partition, 1)
    return ledger


def solved(lease, seed=0):
    work = Slice("", lease.id, 0, lease.version, lease.problem, lease.routes, "sisr", seed, Budget(60, 20))
    return solve_slice(work, threading.Event())


def between(operation, giver, taker, **details):
    return Proposal(operation, giver.id, giver.id, giver.version, taker.id, taker.version, **details)


@pytest.mark.parametrize("seed", range(12))
def test_everyone_is_in_exactly_one_partition_whatever_arrives(seed):
    instance, random = varied(seed, customers=120), np.random.default_rng(seed)
    if instance.unserved_penalty is not None:  # High enough that some routes pay.
        instance = replace(instance, unserved_penalty=20)
    problem, ledger = instance.problem, new_ledger(instance, 12, 0.3)
    assembler, sent, last_score = Assembler(problem), [], None
    for _ in range(400):
        partitions = list(ledger.partitions.values())
        a, b = (partitions[index] for index in random.integers(len(partitions), size=2))
        worker, dice = int(random.integers(1, 3)), random.random()
        if dice < 0.25 and a.reserved_for is None:
            sent.append((solved(ledger.lease(a, worker), seed), worker))
        elif dice < 0.5:
            operation = Operation(random.choice(list(Operation), p=(0.3, 0.3, 0.05, 0.35)))
            details = {"must_fit": random.random() < 0.5, "cut": Cut(random.integers(3)), "direction": random.random()}
            sent.append((between(operation, a, b, **details), a.owner))
        elif dice < 0.52:
            ledger.drop_worker(worker)
        elif dice < 0.55 and a.idle and a.holding.size > 1:
            ledger.split(a, random.random())
        # Messages arrive late, out of order, twice, or never.
        for index in random.geometric(0.4, size=2):
            if index <= len(sent):
                message, sender = sent[-index]
                (ledger.settle if isinstance(message, Report) else ledger.propose)(message, sender)

        holdings = [partition.holding for partition in ledger.partitions.values()]
        routes = Routes.joined(holding.routes for holding in holdings)
        assert sorted(np.concatenate([holding.customers for holding in holdings])) == list(range(1, 121))
        vehicles = np.concatenate([routes.vehicles, *(holding.spare for holding in holdings)])
        assert sorted(vehicles) == list(range(len(problem.vehicles)))
        assert find_faults(problem, routes) == []
        assert sum(holding.score.cost for holding in holdings) == pytest.approx(score_of(problem, routes).cost)
        assembler.offer(holdings, 0)
        assert last_score is None or assembler.best.score <= last_score
        last_score = assembler.best.score
    assert ledger.operations.route_exchanges > 0
    assert assembler.best.score < score_of(problem, Routes.empty())


def test_an_operation_waits_for_both_slices_and_then_changes_both():
    ledger = new_ledger(scattered(100, vehicles=14))
    a, b = ledger.partitions.values()
    first, second = ledger.lease(a, 1), ledger.lease(b, 1)
    proposal = between(Operation.ROUTE_EXCHANGE, a, b)
    assert ledger.propose(proposal, 2) == "the proposer belongs to another worker"
    assert ledger.propose(proposal, 1) == ""
    assert ledger.propose(proposal, 1) == "a partition is reserved"
    ledger.settle(solved(first), 1)
    assert (a.version, b.version, a.idle) == (1, 1, False)
    ledger.settle(solved(second), 1)
    assert (a.version, b.version, a.idle, b.idle) == (2, 2, True, True)
    assert ledger.propose(proposal, 1) == "a version is stale"


def test_a_dropped_worker_cannot_report_any_more():
    ledger = new_ledger(scattered(40))
    report = solved(ledger.lease(ledger.partitions[0], 1))
    assert ledger.settle(report, 2) is None
    assert ledger.settle(replace(report, version=7), 1) is None
    ledger.drop_worker(1)
    assert ledger.settle(report, 1) is None
    assert len(ledger.partitions[0].holding.routes) == 0


def test_a_report_may_not_give_up_served_customers():
    instance = scattered(40)
    ledger = new_ledger(instance, routes=complete(instance.problem, Routes.empty()))
    report = solved(ledger.lease(ledger.partitions[0], 1))
    with pytest.raises(InvalidReportError, match="less demand"):
        ledger.settle(replace(report, routes=Routes.empty()), 1)


def test_a_route_exchange_changes_no_route_and_halves_the_customers():
    instance = scattered(600)
    ledger = new_ledger(instance, routes=complete(instance.problem, Routes.empty()))
    a, b = ledger.partitions.values()
    before = [{tuple(stops) for _, stops in partition.holding.routes} for partition in (a, b)]
    ledger.propose(between(Operation.ROUTE_EXCHANGE, a, b, direction=0.3), 1)
    after = [{tuple(stops) for _, stops in partition.holding.routes} for partition in (a, b)]
    assert after[0] | after[1] == before[0] | before[1]
    assert after[0] not in before
    assert abs(a.holding.size - b.holding.size) < 30


def test_a_vehicle_transfer_moves_no_more_than_is_needed():
    ledger = new_ledger(scattered(100, vehicles=40), starve=0.5)
    taker, giver = sorted(ledger.partitions.values(), key=lambda partition: partition.holding.vehicle_count)
    ledger.propose(between(Operation.VEHICLE_TRANSFER, giver, taker), 1)
    assert taker.holding.vehicle_count == np.ceil(taker.holding.phi.total_demand / 30)

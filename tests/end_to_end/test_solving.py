"""Whole jobs, through a real server and two real workers."""

import itertools
import os

import numpy as np
import psutil
import pytest

import corc
from corc_client.clusters.kept import end_kept
from corc_core.model.method import CHOICES
from corc_core.model.routes import Routes
from corc_core.runtime.process import LARGE_STANDBY
from tests.support import INPUTS, assert_valid, most_servable, scattered, varied

QUICK_WAITS = {"advert_wait": 30, "proposal_wait": 5}


def on_a_line(demands, spacing=10, **options):
    xy = [[spacing * position, 0] for position in range(len(demands) + 1)]
    return corc.Instance.from_arrays(xy=xy, demands=[0, *demands], **options)


@pytest.mark.parametrize(
    ("name", "options", "distance"),
    [
        ("stops.csv", {"capacity": 20}, 50117),
        ("stops-spreadsheet.csv", {"capacity": 20}, 50117),
        ("stops.csv", {"fleet": INPUTS / "fleet.csv"}, 55370),
        ("stops.csv", {"capacity": 20, "matrix": INPUTS / "road-matrix.csv"}, 69878),
        ("one-way-depot-last.vrp", {}, 69878),
        ("keywords-anywhere.vrp", {}, 364),
        ("decimal-demands.csv", {"capacity": 0.3, "vehicles": 4}, 469.573),
    ],
)
@pytest.mark.parametrize("solver", CHOICES["solver"])
def test_known_optima(client, name, options, distance, solver):
    instance = corc.read_instance(INPUTS / name, **options, warn=lambda text: None)
    plan = corc.solve(instance, connect=client, solver=solver, time_limit=100)
    assert plan.full
    assert plan.distance == pytest.approx(distance, abs=5e-4)


@pytest.mark.parametrize(("day", "cost"), [("clock", 13714), ("rules", 72903)])
def test_known_days(client, day, cost):
    instance = corc.read_instance(INPUTS / f"{day}-stops.csv", fleet=INPUTS / f"{day}-fleet.csv", speed=25)
    plan = corc.solve(instance, connect=client, time_limit=100)
    assert (plan.full, plan.cost) == (True, pytest.approx(cost))


@pytest.mark.parametrize(("name", "rounding", "cost"), [("A-n32-k5", None, 784), ("CMT6", "none", 555.43)])
def test_public_optima(client, public_data, name, rounding, cost):
    instance = corc.read_instance(public_data / "formats" / f"{name}.vrp", rounding=rounding)
    assert round(corc.solve(instance, connect=client, time_limit=100).cost, 2) == cost


@pytest.mark.parametrize("preset", CHOICES["preset"])
@pytest.mark.parametrize(
    ("demands", "spacing", "distance"), [([], 10, 0), ([3], 10, 20), ([3] * 150, 0, 0), ([0, 0], 1, 4)]
)
def test_degenerate_instances(client, preset, demands, spacing, distance):
    instance = on_a_line(demands, spacing, capacity=30)
    plan = corc.solve(instance, connect=client, preset=preset, stop_when_full=True)
    assert (plan.status, plan.distance) == ("full", distance)


@pytest.mark.parametrize(
    ("solver", "policy", "partitioner"),
    list(itertools.product(CHOICES["solver"], CHOICES["policy"], CHOICES["partitioner"])),
)
def test_any_parts_together_serve_everyone_from_a_starved_start(client, solver, policy, partitioner):
    parts = {"solver": solver, "policy": policy, "partitioner": partitioner, "partitions": 4, "starve": 0.5}
    plan = corc.solve(
        corc.generate(200, 12, utilisation=0.9),
        connect=client,
        **parts,
        **QUICK_WAITS,
        stop_when_full=True,
        time_limit=100,
    )
    assert plan.full
    assert_valid(plan)


def test_independent_partitions_miss_the_starved_share_and_reoptimising_recovers_it(client):
    instance, parts = corc.generate(4000, 80), {"partitioner": "grid", "partitions": 16, "starve": 0.25}
    alone = corc.solve(instance, connect=client, mode="ind", iterations=400_000, **parts)
    joined = corc.solve(instance, connect=client, mode="reopt", time_limit=60, stop_when_full=True, **parts)
    assert alone.missed_demand_percent == pytest.approx(25, abs=2)
    assert joined.full
    assert not any(vars(alone.search.operations).values())


def test_both_workers_search_and_exchange_routes(client):
    before = {worker.name: worker.slices for worker in client.workers()}
    plan = corc.solve(scattered(3000), connect=client, iterations=1_500_000)
    assert all(worker.slices > before[worker.name] for worker in client.workers())
    assert plan.search.operations.route_exchanges > 0
    costs = [milestone.cost for milestone in plan.search.history]
    assert costs == sorted(costs, reverse=True)
    assert plan.cost == costs[-1] < 0.99 * costs[0]


@pytest.mark.parametrize("seed", range(24))
def test_any_mix_of_features_gives_a_valid_explained_plan(client, seed):
    parts = {"partitions": 1 + seed % 4, "partitioner": CHOICES["partitioner"][seed % 5]}
    plan = corc.solve(varied(seed, customers=150), connect=client, time_limit=0.4, **parts)
    assert_valid(plan)
    assert sorted(plan.reasons) == plan.left_out.tolist()


@pytest.mark.parametrize("seed", range(25))
def test_the_most_demand_is_served_and_another_vehicle_never_serves_less(client, seed):
    random = np.random.default_rng(seed)
    demands, capacities, served = random.integers(1, 12, 7), random.integers(6, 18, 3), []
    for count in (2, 3):
        fleet = corc.Fleet(corc.VehicleType(capacity) for capacity in capacities[:count])
        instance = corc.Instance.from_arrays(xy=random.uniform(0, 99, (8, 2)), demands=[0, *demands], fleet=fleet)
        plan = corc.solve(instance, connect=client, time_limit=100)
        served.append(sum(route.load for route in plan.routes))
        assert served[-1] == most_servable(demands, capacities[:count])
        assert plan.explanation.proved == (not plan.full)
    assert served[1] >= served[0]


@pytest.mark.parametrize("solver", CHOICES["solver"])
@pytest.mark.parametrize(
    ("demands", "options", "reasons", "extra"),
    [
        ([6, 6, 6], {"vehicles": 2}, ["does_not_pack"], (True, 6, 1)),
        ([6, 6, 6], {"vehicles": 2, "unserved_penalty": 1e6}, ["does_not_pack"], (True, 6, 1)),
        ([5, 5, 5, 5, 5], {"vehicles": 1}, ["demand_exceeds_capacity"] * 3, (True, 15, 2)),
        ([1, 11], {}, ["too_heavy"], (True, 11, 1)),
        ([1, 1, 1], {"max_distance": 45, "service_times": 2}, ["too_far"], (True, 0, 1)),
        ([9, 1], {"unserved_penalty": 3}, ["not_worth_penalty"], (False, 0, 0)),
        ([1, 1], {"max_distance": 43, "service_times": 2, "vehicles": 1}, ["time_ran_out"], (False, 0, 0)),
    ],
)
def test_each_reason(client, solver, demands, options, reasons, extra):
    plan = corc.solve(on_a_line(demands, capacity=10, **options), connect=client, solver=solver, time_limit=100)
    why = plan.explanation
    assert [customer.reason for customer in plan.unserved_customers] == reasons
    assert (why.proved, why.extra_capacity, why.extra_vehicles) == extra


def test_a_customer_out_of_direct_reach_is_served_by_way_of_another(client):
    matrix = [[0, 1, 99], [1, 0, 1], [1, 1, 0]]
    instance = corc.Instance.from_arrays(matrix=matrix, demands=[0, 1, 1], capacity=5, max_distance=10)
    assert corc.solve(instance, connect=client).distance == 3


def test_a_far_cluster_is_served_if_together_it_is_worth_the_trip(client):
    xy = [[0, 0], *([100, y] for y in range(10)), [-100, 0]]
    instance = corc.Instance.from_arrays(xy=xy, demands=[0] + [1] * 11, capacity=99, unserved_penalty=30)
    assert corc.solve(instance, connect=client).left_out.tolist() == [11]


@pytest.mark.parametrize("solver", CHOICES["solver"])
def test_the_cheapest_vehicles_are_used(client, solver):
    types = [corc.VehicleType(10, fixed_cost=900, id="truck"), corc.VehicleType(5, 2, cost_per_distance=0.5, id="van")]
    plan = corc.solve(on_a_line([5, 5], fleet=corc.Fleet(types)), connect=client, solver=solver)
    assert ([route.vehicle for route in plan.routes], plan.cost) == (["van-1", "van-2"], 30)


def test_an_initial_plan_is_never_lost_and_a_faulty_one_is_repaired(client):
    instance = scattered(400)
    good = corc.solve(instance, connect=client, iterations=500_000)
    assert corc.solve(instance, connect=client, initial=good, iterations=100).cost <= good.cost
    overloaded = Routes.from_lists([(0, np.arange(1, 200))])
    mended = corc.solve(instance, connect=client, initial=overloaded, stop_when_full=True)
    assert mended.full
    assert "1 route(s) broke a rule (capacity)" in mended.search.notes[0]


def test_an_initial_plan_may_be_a_file(client, tmp_path):
    instance = scattered(400)
    good = corc.solve(instance, connect=client, iterations=100_000)
    corc.write_plan(good, tmp_path / "plan.json")
    assert corc.solve(instance, connect=client, iterations=1, initial=tmp_path / "plan.json").cost <= good.cost


def test_arguments_of_the_wrong_type_are_named(client):
    instance = scattered(3)
    for call, message in [
        (lambda: client.submit("stops.csv"), "takes an Instance"),
        (lambda: client.submit(instance, {"time_limit": 1}), "must be a Method"),
        (lambda: corc.solve(instance, initial=[[1, 2, 3]]), "initial must be"),
        (lambda: on_a_line([1], fleet=[corc.VehicleType(5)]), "must be a Fleet"),
    ]:
        with pytest.raises(corc.InputError, match=message):
            call()


def test_a_customer_too_far_away_is_explained_in_metres(client):
    instance = corc.Instance.from_arrays(lat_lon=[(0, 0), (0, 0.01)], demands=[0, 1], capacity=1, max_distance=50)
    assert "needs at least 2,224 m; its limit is 50 m" in corc.solve(instance, connect=client).explanation.text


def test_private_processes_serve_the_next_call_and_are_replaced_if_they_die():
    def server_after_solving():
        assert corc.solve(scattered(8), workers=1).full
        (server,) = (
            each for each in psutil.Process().children() if {"corc_server", LARGE_STANDBY} <= set(each.cmdline())
        )
        return server

    first = server_after_solving()
    assert server_after_solving() == first
    first.kill()
    os.waitid(os.P_PID, first.pid, os.WEXITED | os.WNOWAIT)  # It shows as a zombie before its threads have ended.
    second = server_after_solving()
    end_kept()
    assert (second != first, second.is_running()) == (True, False)

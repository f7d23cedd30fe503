import asyncio
from dataclasses import replace

import pytest

from corc_server.jobs import registry
from corc_server.partitions import ledger
from corc_server.runs.job import Job
from scripts.service.simulation import FAULTS, BrokenPromiseError, Simulation


def simulate(folder, faults, seed=0):
    simulation = Simulation(folder, seed)
    asyncio.run(simulation.run(faults))
    return simulation.counts


def test_no_fault_loses_or_spoils_anything(tmp_path):
    counts = simulate(tmp_path, 300)
    assert all(counts[name] for name in (*FAULTS, "jobs", "operations"))


def trade_without_waiting_for_slices(patch):
    carry_out = ledger.Ledger._carry_out_when_free

    def at_once(self, proposal):
        leases = {each: each.leases for each in self.partitions.values()}
        for each in leases:
            each.leases = set()
        carry_out(self, proposal)
        for each, own in leases.items():
            each.leases = own

    patch.setattr(ledger.Ledger, "_carry_out_when_free", at_once)


def leave_spare_vehicles_with_their_giver_too(patch):
    carry_out = ledger.carry_out

    def sloppy(proposal, giver, *rest):
        outcome = carry_out(proposal, giver, *rest)
        return outcome and (replace(outcome[0], spare=giver.spare), outcome[1])

    patch.setattr(ledger, "carry_out", sloppy)


def restart_without_the_stored_plan(patch):
    patch.setattr(registry, "Job", lambda request, status, stored=None, now=None: Job(request, status, None, now))


@pytest.mark.parametrize(
    ("plant", "says"),
    [
        (trade_without_waiting_for_slices, "is lost or doubled"),
        (leave_spare_vehicles_with_their_giver_too, "a vehicle is lost or doubled"),
        (restart_without_the_stored_plan, "a stored plan got worse"),
    ],
)
def test_a_planted_bug_is_caught(tmp_path, monkeypatch, plant, says):
    plant(monkeypatch)
    with pytest.raises(BrokenPromiseError, match=says):
        simulate(tmp_path, 1000)

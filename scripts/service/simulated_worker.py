"""A worker with no search and no network: it changes routes at random, and proposes whatever comes to mind."""

import random

from corc_core.construction import complete
from corc_core.evaluation.faults import find_faults
from corc_core.model.method import Method
from corc_core.model.routes import Routes
from corc_core.protocol.messages import Advert, Cut, Operation, Proposal, Report, Slice

# Merges are rare, or there would soon be nobody to trade with.
OPERATION_WEIGHTS = (6, 6, 1, 8)


class SimulatedWorker:
    """An `Outbox` that keeps the slices and adverts it is sent."""

    def __init__(self, dice: random.Random) -> None:
        self.slices: list[Slice] = []
        self.adverts: dict[str, dict[int, Advert]] = {}
        self.dismissed = False
        self._dice = dice

    def open_job(self, job_id: str, method: Method, partition_size: int, roads: object) -> None:
        self.adverts[job_id] = {}

    def cut_short(self, job_id: str) -> None:
        assert job_id in self.adverts, "a worker hears only of jobs that are open to it"

    def close_job(self, job_id: str) -> None:
        del self.adverts[job_id]

    def send_adverts(self, job_id: str, adverts: list[Advert], retired: list[int]) -> None:
        known = self.adverts[job_id] | {advert.partition: advert for advert in adverts}
        self.adverts[job_id] = {partition: advert for partition, advert in known.items() if partition not in retired}

    def send_slice(self, work: Slice) -> None:
        self.slices.append(work)

    def hang_up(self, reason: str) -> None:
        self.dismissed = True

    def solve_one(self) -> Report:
        """Valid routes, which may cost more or less than before, and half the time a proposal."""
        work = self.slices.pop(self._dice.randrange(len(self.slices)))
        routes = complete(work.problem, work.routes) if self._builds(work) else self._changed(work)
        proposal = self.proposal(work.job_id, work.partition) if self._dice.random() < 0.5 else None
        routes = work.routes if find_faults(work.problem, routes) else routes
        return Report(work.job_id, work.lease, work.version, routes, work.budget.iterations, 0.1, None, proposal)

    def proposal(self, job_id: str, proposer: int | None = None) -> Proposal | None:
        """From the adverts that it has heard, which may be out of date."""
        dice, adverts = self._dice, self.adverts.get(job_id, {})
        if len(adverts) < 2:
            return None
        own = adverts.get(-1 if proposer is None else proposer) or dice.choice(list(adverts.values()))
        giver, taker = dice.sample([own, dice.choice([each for each in adverts.values() if each is not own])], 2)
        (operation,) = dice.choices(list(Operation), OPERATION_WEIGHTS)
        pair = (giver.partition, giver.version, taker.partition, taker.version)
        return Proposal(
            operation, own.partition, *pair, dice.random() < 0.5, dice.choice(list(Cut)), dice.uniform(0, 6)
        )

    def _builds(self, work: Slice) -> bool:
        return (
            len(work.routes.stops) < work.problem.customers
            and len(work.problem.vehicles) > 0
            and self._dice.random() < 0.2
        )

    def _changed(self, work: Slice) -> Routes:
        dice, paths = self._dice, {vehicle: stops.tolist() for vehicle, stops in work.routes}
        vehicles, waiting = range(len(work.problem.vehicles)), work.problem.unserved(work.routes).tolist()
        if not waiting and paths:
            path = dice.choice(list(paths.values()))
            waiting = [path.pop(dice.randrange(len(path)))]
        for stop in waiting[: dice.randint(1, 6)] if vehicles else ():
            path = paths.setdefault(dice.choice(vehicles), [])
            path.insert(dice.randint(0, len(path)), stop)
        return Routes.from_lists((vehicle, path) for vehicle, path in paths.items() if path)

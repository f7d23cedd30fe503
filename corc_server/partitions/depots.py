"""Where vehicles start from different places, spare ones go to the partitions that lie near their start."""

from collections.abc import Sequence

import numpy as np

from corc_core.arrays import Floats, Ints, group_by
from corc_core.evaluation.bounds import can_serve_alone
from corc_core.model.problem import Problem

# Customers of one partition times starts, or kinds of vehicle, that are compared.
MOST_PAIRS, MOST_SAMPLED, MOST_KINDS = 100_000, 64, 32
# A start that is twice as far as the nearest counts 2 to the minus this as much.
FALLING_OFF = 4


def has_several_starts(problem: Problem) -> bool:
    """Whether it matters which partition gets which spare vehicle."""
    return problem.vehicles.differ_in("start")


def deal_by_start(problem: Problem, spare: Ints, customers: Sequence[Ints], needs: Floats, turn: float) -> Ints:
    """A partition for each of `spare`: each kind in proportion to the partitions' `needs` and their nearness.

    `turn`, from 0 to 1, decides who gets a kind's odd vehicles.
    """
    fleet, labels = problem.vehicles[spare].compact(), np.zeros(len(spare), np.int64)
    starts, start_of_kind = np.unique(fleet.table["start"], return_inverse=True)
    pulls = np.array([need * _nearness(problem, starts, own) for own, need in zip(customers, needs, strict=True)])
    for kind, members in enumerate(group_by(fleet.kinds, len(fleet.table))):
        bounds = np.cumsum(pulls[:, start_of_kind[kind]] + 1e-12 * needs + 1e-300)
        shares = (np.arange(len(members)) + (turn + kind * 0.618) % 1) / len(members)
        labels[members] = np.minimum(np.searchsorted(bounds / bounds[-1], shares, side="right"), len(bounds) - 1)
    return labels


def of_use(problem: Problem, spare: Ints, unserved: Ints, turn: int) -> Ints:
    """Those of `spare` that could serve some of these customers. Of many kinds, only a few near ones are asked."""
    fleet, sample = problem.vehicles[spare], unserved[:: len(unserved) // MOST_SAMPLED + 1]
    exemplars = np.roll(spare[fleet.first_of_each_kind(1)], turn)
    starts, start_of = np.unique(problem.vehicles[exemplars].column("start"), return_inverse=True)
    nearest_first = exemplars[np.argsort(-_nearness(problem, starts, sample)[start_of], kind="stable")]
    for vehicle in nearest_first[:MOST_KINDS, None]:
        if can_serve_alone(problem, problem.vehicles[vehicle], sample).any():
            return spare[fleet.kinds == problem.vehicles.kinds[vehicle]]
    return spare[:0]


def _nearness(problem: Problem, starts: Ints, customers: Ints) -> Floats:
    """For each start, about the share of these customers that it is nearest to. By straight lines, where known."""
    count = int(np.clip(MOST_PAIRS // max(len(starts), 1), 1, MOST_SAMPLED))
    places, travel = problem.places[customers[:: len(customers) // count + 1]], problem.travel
    if not len(places) or not len(starts):
        return np.zeros(len(starts))
    origins = np.maximum(starts, 0)[:, None]
    if travel.points is None:
        lengths = np.minimum(travel.distances(origins, places[None, :]), 1e30)
    else:
        lengths = np.linalg.norm(travel.points[origins] - travel.points[places], axis=2)
    lengths[starts < 0] = np.median(lengths, axis=0)
    lengths += 1e-9 + 0.1 * lengths.min(axis=0).mean()
    return ((lengths.min(axis=0) / lengths) ** FALLING_OFF).mean(axis=1)

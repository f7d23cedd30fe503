import numpy as np
import pytest

import corc
from corc_client.api.generating import planted_plan
from corc_core.model import synthetic


@pytest.mark.parametrize("identical", [False, True])
@pytest.mark.parametrize(
    ("customers", "vehicles", "depots", "utilisation"),
    [(1, 1, 1, 0.95), (3, 9, 5, 0.5), (40, 40, 2, 1), (300, 1, 3, 1), (2000, 90, 7, 1)],
)
def test_everyone_can_be_served(customers, vehicles, depots, utilisation, identical):
    plain = synthetic.generate(customers, vehicles, utilisation=utilisation, identical=identical)
    plan = planted_plan(plain, depots, True, np.random.default_rng(customers))
    instance = plan.instance
    assert (corc.check(instance, plan).faults, plan.full) == ([], True)
    assert (instance.customers, instance.fleet.size, instance.depots) == (customers, vehicles, depots)
    assert np.ptp(instance.windows[depots:], axis=2).max() <= 0.31 * instance.windows[0, 0, 1]
    if customers > 10 * vehicles:
        assert instance.demands.sum() == plain.demands.sum()


def test_the_seed_decides_and_plain_instances_are_the_papers():
    first, again, other = (corc.generate(50, 5, windows=True, depots=2, seed=seed).windows for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert np.array_equal(corc.generate(50, 5).demands, synthetic.generate(50, 5).demands)
    assert corc.generate(50, 5, depots=3).clock is None
    with pytest.raises(corc.InputError, match="number of depots"):
        corc.generate(50, 5, depots=0)

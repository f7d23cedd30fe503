"""Plans for awkward inputs, beside those for the same problem stated simply. Run it on a quiet machine."""

from functools import partial
from pathlib import Path

import click
import numpy as np

import corc
from scripts.harness import Record, Results, compile_first, fill_in, table

CLOSED_SHARE = 0.05
ADDRESSES, ORDERS = 2000, 25


def closed_legs(stops: int, seconds: float, results: Results, *, two_way: bool) -> list[object]:
    """A matrix is solved, and then solved again with some of the legs closed that its plan does not use."""
    random = np.random.default_rng(stops)
    xy, demands = random.uniform(0, 10_000, (stops + 1, 2)), np.append(0, random.integers(1, 10, stops))
    matrix = np.rint(np.hypot(*(xy[:, None] - xy).T) * random.uniform(1, 1 if two_way else 1.2, (stops + 1, stops + 1)))
    good = corc.solve(corc.Instance.from_arrays(matrix=matrix, demands=demands, capacity=100), time_limit=seconds)
    unused = np.ones(matrix.shape, np.bool_)
    for _, route in good.tours:
        unused[[0, *route], [*route, 0]] = False
    closed = unused & (random.random(matrix.shape) < CLOSED_SHARE)
    if two_way:
        closed = np.triu(closed & unused.T) | np.triu(closed & unused.T).T
    instance = corc.Instance.from_arrays(matrix=np.where(closed, np.inf, matrix), demands=demands, capacity=100)
    title = f"{stops:,} stops, {CLOSED_SHARE:.0%} of the unused legs closed" + " both ways" * two_way
    return _row(title, results.measure(title, partial(_relative, instance, seconds, good.cost)))


def many_orders(seconds: float, results: Results) -> list[object]:
    """Each address as one stop, and then order by order."""
    random = np.random.default_rng(ADDRESSES)
    xy, orders = random.uniform(0, 10_000, (ADDRESSES + 1, 2)), random.integers(1, 4, (ADDRESSES, ORDERS))
    merged = corc.Instance.from_arrays(xy=xy, demands=np.append(0, orders.sum(axis=1)), capacity=1000)
    address = np.append(0, np.repeat(np.arange(1, ADDRESSES + 1), ORDERS))
    single = corc.Instance.from_arrays(xy=xy[address], demands=np.append(0, orders), capacity=1000)
    record = results.measure("orders", lambda: _relative(single, seconds, corc.solve(merged, time_limit=seconds).cost))
    return _row(f"{ADDRESSES:,} addresses with {ORDERS} orders each", record)


def _relative(instance: corc.Instance, seconds: float, simple_cost: float) -> Record:
    plan = corc.solve(instance, time_limit=seconds)
    return Record(seconds, 0, cost=plan.cost / simple_cost, unserved=len(plan.left_out))


def _row(title: str, record: Record) -> list[object]:
    return [title, f"{record.seconds:g}", f"{(record.cost or 0) - 1:+.2%}", record.unserved]


@click.command(help=__doc__)
@click.option("--seconds", type=float, default=15, show_default=True, help="For 2,000 stops; a third of it for 200.")
@click.option("--results", "folder", type=Path, default=Path("results"), show_default=True)
@click.option("--page", type=Path, help="Gets the table, which is also printed.")
def main(seconds: float, folder: Path, page: Path | None) -> None:
    results = Results(folder / "awkward.jsonl")
    compile_first()
    rows = [
        closed_legs(stops, its_seconds, results, two_way=two_way)
        for stops, its_seconds in ((200, seconds / 3), (2000, seconds))
        for two_way in (False, True)
    ]
    rows.append(many_orders(seconds, results))
    print(text := table(["Input", "Seconds", "Cost, against the simple one", "Unserved"], rows))
    if page:
        fill_in(page, {"awkward": text})


if __name__ == "__main__":
    main()

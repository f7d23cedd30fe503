"""Solve small random instances on a local cluster, and print each plan that the exhaustive search beats or refuses."""

import sys
import tempfile
from pathlib import Path

import click

import corc
from corc_core.model.method import CHOICES
from scripts.cluster import Cluster
from scripts.harness import compile_first
from tests.exhaustive.cases import CASES
from tests.exhaustive.search import optimum, worth_of

COUNTS = dict.fromkeys(CASES, 300) | {"days": 200}


def miss(client, instance, method):
    """What is wrong with the product's answer, if anything."""
    job = client.submit(instance, method)
    best = optimum(instance)
    try:
        for _ in client.watch(job):
            pass
        routes = client.result(job, instance=instance).tours
    except corc.CorcError as error:
        return f"failed: {error}"
    if (worth := worth_of(instance, routes)).matches(best.worth):
        return ""
    return f"\n  found {worth} {_text(routes)}\n  best  {best.worth} {_text(best.routes)}\n  {sorted(instance.rules)}"


def _text(routes):
    """A bar stands for a reload."""
    marked = iter(
        "| " * mark + str(stop) for stop, mark in zip(routes.stops, routes.reload_marks.tolist(), strict=True)
    )
    return {vehicle: " ".join(next(marked) for _ in stops) for vehicle, stops in routes}


@click.command(help=__doc__)
@click.argument("kinds", type=click.Choice(list(CASES)), nargs=-1)
@click.option("--seed", "seeds", type=int, multiple=True, help="Only this case. Repeatable.")
@click.option("--first", type=int, default=0, help="The first seed.")
@click.option("--count", type=int, help="Cases of each kind.  [default: 300, and 200 days]")
@click.option("--solver", type=click.Choice(CHOICES["solver"]))
@click.option("--time-limit", type=float, help="Seconds for each.  [default: the product's]")
def main(kinds, seeds, first, count, solver, time_limit):
    compile_first()
    method, all_match = corc.Method(solver=solver, time_limit=time_limit), True
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        cluster.start_server().start_worker()
        cluster.wait_for_workers(1)
        with cluster.client() as client:
            for kind in kinds or CASES:
                missed, refused, tried = [], 0, seeds or range(first, first + (count or COUNTS[kind]))
                for seed in tried:
                    try:
                        text = miss(client, CASES[kind](seed), method)
                    except corc.InputError as error:
                        refused, text = refused + 1, f"refused: {error}"
                    if text:
                        missed.append(seed)
                        print(f"{kind} {seed}: {text}", flush=True)
                matched = len(tried) - len(missed)
                print(f"{kind}: {matched} of {len(tried)} match, {refused} refused; not matched: {missed}", flush=True)
                all_match &= not missed
    sys.exit(not all_match)


if __name__ == "__main__":
    main()

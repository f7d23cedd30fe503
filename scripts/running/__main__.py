"""Benchmarks of the running day: python -m scripts.running days | one-more | latency | load | opening."""

import tempfile
from pathlib import Path

import click

import corc
from corc_core.dispatch.changes import find_moved_stops
from corc_core.dispatch.record import Record
from scripts.cluster import Cluster, running_server
from scripts.running.latency import latency, opening
from scripts.running.load import load
from scripts.running.simulation import simulate_day
from scripts.running.towns import create_town


@click.group(commands=[latency, load, opening])
def main() -> None:
    pass


@main.command()
@click.option("--first", default=0, help="The first seed.")
@click.option("--count", default=500)
def days(first: int, count: int) -> None:
    """Simulated days on a real server, judged after every step."""
    faulty_count = 0
    with tempfile.TemporaryDirectory() as directory, Cluster(Path(directory), "--insecure") as cluster:
        cluster.start_server().start_worker()
        for seed in range(first, first + count):
            if faults := simulate_day(cluster, seed):
                faulty_count += 1
                click.echo(f"day {seed}: {faults[0]}")
    click.echo(f"{count} days from seed {first}, {faulty_count} with a fault")


@main.command()
def one_more() -> None:
    """One more order among 250, against a fresh plan."""
    with running_server(1) as client:
        for seed in range(5):
            plan, day = corc.solve(create_town(250, seed), connect=client, time_limit=3), create_town(251, seed)
            new, fresh = corc.replan(day, plan, connect=client), corc.solve(day, connect=client, time_limit=3)
            moved = len(find_moved_stops(Record.from_plan(plan), Record.from_plan(new))) - 1
            click.echo(f"seed {seed}: {moved} others moved; {new.cost / fresh.cost - 1:+.2%} against a fresh plan")


if __name__ == "__main__":
    main()

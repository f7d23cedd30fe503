"""PyVRP and VROOM, each reading the instance with its own reader. Each prints the seconds that it searched for."""

import time
from pathlib import Path

import click

PYVRP_ROUNDINGS = {"nearest": "round", "none": "exact", "dimacs": "dimacs"}


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command("pyvrp")
@click.argument("instance", type=Path)
@click.argument("solution", type=Path)
@click.option("--time-limit", type=float, required=True)
@click.option("--rounding", type=click.Choice(list(PYVRP_ROUNDINGS)), default="nearest")
def with_pyvrp(instance: Path, solution: Path, time_limit: float, rounding: str) -> None:
    """Its clock starts once it has read the file, which is to its advantage."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(instance, PYVRP_ROUNDINGS[rounding])
    result = pyvrp.solve(data, MaxRuntime(time_limit), seed=1, collect_stats=False)
    # Its reader names each type after the numbers of its vehicles.
    numbers, lines = [iter(kind.name.split(",")) for kind in data.vehicle_types()], {}
    for route in result.best.routes():
        places = [visit.idx + data.num_depots * visit.is_client() for visit in route][1:-1]
        lines[int(next(numbers[route.vehicle_type()])) + 1] = " ".join(map(str, places))
    solution.write_text("".join(f"Route #{number}: {lines[number]}\n" for number in sorted(lines)) + "Cost 0\n")
    print(result.runtime)


@main.command("pyvroom")
@click.argument("day", type=Path)
@click.argument("answer", type=Path)
@click.option("--level", type=int, default=5)
def with_pyvroom(day: Path, answer: Path, level: int) -> None:
    """On two threads."""
    import vroom

    problem, began = vroom.Input.from_json(day), time.monotonic()
    solution = problem.solve(exploration_level=level, nb_threads=2)
    seconds = time.monotonic() - began
    solution.to_json(answer)
    print(seconds)


if __name__ == "__main__":
    main()

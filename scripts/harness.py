"""Run one contestant under time and memory caps, verify its plan, and keep the record."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import psutil

import corc

SAMPLE_SECONDS = 0.25


@dataclass
class Record:
    """`failure` says why there is no plan. `history` holds pairs of seconds and the best cost then."""

    seconds: float
    peak_megabytes: float
    failure: str = ""
    time_limit: float | None = None
    cost: float = 0.0
    unserved: int = 0
    routes: int = 0
    missed_demand_percent: float = 0.0
    seconds_to_full: float | None = None
    iterations: int = 0
    solver_busy_percent: float = 0.0
    history: list[list[float]] = field(default_factory=list)


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    rounding: str | None = None
    fleet: Path | None = None

    def instance(self) -> corc.Instance:
        return corc.read_instance(self.path, rounding=self.rounding, fleet=self.fleet)

    @property
    def arguments(self) -> list[str]:
        options = {"rounding": self.rounding, "fleet": self.fleet}
        return [str(self.path), *(f"--{name}={value}" for name, value in options.items() if value)]


class Results:
    """Records by name, in a file that lets an interrupted run go on."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._path, self.folder = path, path.parent
        lines = map(json.loads, path.read_text().splitlines() if path.exists() else [])
        self.records = {line.pop("name"): Record(**line) for line in lines}

    def measure(self, name: str, run: Callable[[], Record]) -> Record:
        if name not in self.records:
            record = self.records[name] = run()
            with self._path.open("a") as file:
                file.write(json.dumps({"name": name, **asdict(record)}) + "\n")
            outcome = record.failure or f"cost {record.cost:,.0f}, {record.missed_demand_percent:.2f}% missed"
            print(f"{name}: {outcome}, {record.seconds:.0f} s, {record.peak_megabytes:.0f} MB", flush=True)
        return self.records[name]


def record_of(plan: corc.Plan) -> Record:
    search = plan.search
    figures = {"unserved": plan.unserved_count, "routes": len(plan.tours), "iterations": search.iterations}
    return Record(search.seconds, 0, cost=plan.cost, seconds_to_full=search.seconds_to_full, **figures)  # type: ignore[arg-type]


def run_capped(command: Sequence[object], seconds: float, megabytes: float, log: Path | None = None) -> Record:
    """Memory is the proportional set size of the process and all its descendants. That is slow to read, so it is
    taken only when their resident sizes have grown.
    """
    began, peak, most_resident, failure = time.monotonic(), 0.0, 0, ""
    with open(log, "w") if log else contextlib.nullcontext(subprocess.DEVNULL) as output:
        process = psutil.Popen(list(map(str, command)), stdout=output)
    while not failure:
        with contextlib.suppress(psutil.TimeoutExpired):
            if (status := process.wait(SAMPLE_SECONDS)) not in (0, 3):
                failure = f"exit status {status}"
            break
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            if (resident := sum(member.memory_info().rss for member in family)) > 1.002 * most_resident:
                peak = max(peak, sum(member.memory_full_info().pss for member in family) / 1e6)
                most_resident = resident
            failure = "over the memory cap" if peak > megabytes else ""
        failure = failure or ("over the time cap" if time.monotonic() - began > seconds else "")
        if failure:
            process.kill()
            process.wait()
    return Record(time.monotonic() - began, peak, failure)


def verify(record: Record, case: Case, solution: Path) -> Record:
    """Fill in the plan's figures, recomputed from its file. Missed prizes count as cost, and their stops as served."""
    if not record.failure:
        instance = case.instance()
        verdict = corc.check(instance, corc.read_solution(solution, instance))
        if verdict.plan is None or not verdict.valid:
            record.failure = f"invalid plan: {verdict.faults[0]}"
        else:
            record.cost = verdict.plan.cost + verdict.plan.missed_prizes
            record.unserved = 0 if verdict.plan.complete else len(verdict.plan.left_out)
            record.missed_demand_percent, record.routes = verdict.plan.missed_demand_percent, len(verdict.plan.tours)
    return record


def run_corc(case: Case, time_limit: float, megabytes: float, *options: object) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json")
        command = [sys.executable, "-m", "corc_client", "solve", *case.arguments, f"--time-limit={time_limit}"]
        record = run_capped([*command, "--quiet", f"--out={plan}", *options], 1.1 * time_limit + 30, megabytes)
        record.time_limit = time_limit
        if not record.failure:
            summary = json.loads(plan.read_text())
            record.seconds_to_full, record.iterations = summary["seconds_to_full"], summary["iterations"]
            record.solver_busy_percent = summary["solver_busy_percent"]
            record.history = [[at["seconds"], at["cost"]] for at in summary["history"] if at["served_percent"] == 100]
        return verify(record, case, plan)


def run_peer(peer: str, case: Case, time_limit: float, megabytes: float, time_cap: float | None = None) -> Record:
    """The peer's own clock starts once it has built its model, which is to its advantage."""
    with tempfile.TemporaryDirectory() as folder:
        plan, log = Path(folder, "plan.sol"), Path(folder, "history.json")
        command = [sys.executable, "-m", "scripts.peers", peer, *case.arguments, f"--time-limit={time_limit}", plan]
        record = run_capped(command, time_cap or 2 * time_limit + 60, megabytes, log)
        record.time_limit = time_limit
        if not record.failure:
            record.history = json.loads(log.read_text().splitlines()[-1])
            record.seconds_to_full = record.history[0][0] if record.history else None
        return verify(record, case, plan)


def compile_first() -> None:
    subprocess.run([sys.executable, "-m", "corc_worker", "--compile"], check=True)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if not rows:
        return "Not measured yet."
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, rule, *rows))


def fill_in(page: Path, sections: dict[str, str]) -> None:
    """Put each text between its `<!-- name -->` and `<!-- /name -->` on the page, or else at the end."""
    text = page.read_text() if page.exists() else ""
    for name, body in sections.items():
        opening, closing = f"<!-- {name} -->\n", f"\n<!-- /{name} -->"
        if opening not in text:
            text += f"\n{opening}{closing}\n"
        text = text.partition(opening)[0] + opening + body + closing + text.partition(closing)[2]
    page.write_text(text)


def generated_case(name: str, folder: Path, make: Callable[[], corc.Instance]) -> Case:
    path = folder / f"{name}.vrp"
    if not path.exists():
        corc.write_instance(make(), path)
    return Case(name, path)


if __name__ == "__main__":  # PAGE SECTION COMMAND...: put what a command prints on the page.
    printed = subprocess.run(sys.argv[3:], stdout=subprocess.PIPE, text=True, check=True).stdout
    fill_in(Path(sys.argv[1]), {sys.argv[2]: f"```\n{printed}```"})

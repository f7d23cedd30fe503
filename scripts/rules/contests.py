"""One run of CoRC or of a peer, with its plan judged from the file."""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scripts.harness import Case, Record, run_capped, run_corc, verify

ROUNDINGS = {"windows": "dimacs", "depots": "none", "trips": "dimacs", "prizes": "dimacs", "sites": "none"}
REFEREE_OPTIONS = {None: [], "none": ["--exact"], "dimacs": ["--dimacs"]}


@dataclass(frozen=True)
class Contests:
    """`referee` and `vroom_judge` are outside programs. Where there is one, its verdict and its cost count."""

    megabytes: float
    referee: Path | None = None
    vroom_judge: Path | None = None

    def best_known(self, case: Case) -> Record:
        if (listed := case.path.with_name("best-known.csv")).exists():
            return Record(0, 0, cost=float(dict(line.split(",") for line in listed.read_text().split())[case.name]))
        return self._judged(Record(0, 0), case, case.path.with_suffix(".sol"))

    def corc(self, case: Case, seconds: float, workers: int, seed: int = 0) -> Record:
        with tempfile.TemporaryDirectory() as folder:
            plan = Path(folder, "plan.sol")
            record = run_corc(case, seconds, self.megabytes, f"--workers={workers}", f"--seed={seed}", f"--out={plan}")
            return self._judged(record, case, plan)

    def pyvrp(self, case: Case, seconds: float) -> Record:
        with tempfile.TemporaryDirectory() as folder:
            plan = Path(folder, "plan.sol")
            record = self._peer(["pyvrp", *case.arguments, plan, f"--time-limit={seconds}"], 2 * seconds + 60)
            return self._judged(record, case, plan)

    def corc_on_day(self, case: Case, seconds: float) -> Record:
        with tempfile.TemporaryDirectory() as folder:
            answer = Path(folder, "answer.vroom.json")
            record = run_corc(case, seconds, self.megabytes, "--workers=2", f"--out={answer}")
            return self._judged_day(record, case, answer)

    def pyvroom(self, case: Case, level: int, most_seconds: float) -> Record:
        with tempfile.TemporaryDirectory() as folder:
            answer = Path(folder, "answer.json")
            record = self._peer(["pyvroom", case.path, answer, f"--level={level}"], most_seconds)
            return self._judged_day(record, case, answer)

    def _peer(self, arguments: list[object], most_seconds: float) -> Record:
        """Its `time_limit` is how long it searched, by its own clock."""
        with tempfile.NamedTemporaryFile() as file:
            log, command = Path(file.name), [sys.executable, "-m", "scripts.rules.peers", *arguments]
            record = run_capped(command, most_seconds, self.megabytes, log)
            record.time_limit = None if record.failure else float(log.read_text().split()[-1])
        return record

    def _judged(self, record: Record, case: Case, plan: Path) -> Record:
        if self.referee is None:
            return verify(record, case, plan)
        if verdict := _verdict(record, self.referee, case.path, plan, *REFEREE_OPTIONS[case.rounding]):
            record.cost = verdict["cost"] + verdict["missed_prizes"]
            record.unserved = 0 if verdict["missed_prizes"] else verdict["unserved"]
            record.missed_demand_percent = verdict["missed_demand_percent"]
        return record

    def _judged_day(self, record: Record, case: Case, answer: Path) -> Record:
        if not record.failure:
            summary = json.loads(answer.read_text())["summary"]
            record.cost, record.unserved = summary["cost"], summary["unassigned"]
        if self.vroom_judge and (verdict := _verdict(record, self.vroom_judge, "judge", case.path, answer)):
            record.cost, record.unserved = verdict["cost"], verdict["unassigned"]
        return record


def _verdict(record: Record, *command: object) -> dict[str, Any] | None:
    """What a judge says of a valid plan. A fault becomes the record's failure."""
    if record.failure:
        return None
    run = subprocess.run([sys.executable, *map(str, command)], capture_output=True, text=True)
    verdict = json.loads(run.stdout) if run.stdout else {"faults": [f"the judge failed: {run.stderr[-200:]}"]}
    if verdict["faults"]:
        record.failure = f"invalid plan: {verdict['faults'][0]}"
    return None if record.failure else verdict

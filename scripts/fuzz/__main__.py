"""Feed damaged files to each parser. Every input must end in an instance or a clear error, in bounded time and memory.

The first input that shows each fault is kept in a folder of --keep, with its traceback.
"""

import argparse
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from random import Random

from scripts.fuzz.rounds import is_accepted, lay_out
from scripts.fuzz.samples import PARSERS

HANG_SECONDS = 5  # of processor time, for one input


class Hang(BaseException):
    """Not an `Exception`, so that no reader can catch it."""


def fuzz(parser: str, seconds: float, seed: int, keep: Path) -> int:
    """Returns the number of different faults."""
    samples, outcomes, faults = PARSERS[parser](), Counter[str](), set[object]()
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        while time.monotonic() < deadline:
            random = Random(f"{seed} {outcomes.total()}")
            sample = random.choice(samples)
            lay_out(sample, folder, random)
            signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
            try:
                outcomes["read" if is_accepted(sample, folder) else "refused"] += 1
            except (Exception, Hang) as error:
                signal.setitimer(signal.ITIMER_PROF, 0)
                outcomes["failed"] += 1
                own = [frame for frame in traceback.extract_tb(error.__traceback__) if "corc_" in frame.filename]
                if (fault := (type(error), *((frame.filename, frame.lineno) for frame in own[-2:]))) not in faults:
                    faults.add(fault)
                    kept = keep / f"{parser}-{seed}-{outcomes.total()}"
                    kept.mkdir(parents=True, exist_ok=True)
                    for file, _ in sample.files.values():
                        shutil.copy(folder / file, kept)
                    (kept / "fault.txt").write_text(f"{sample.options}\n{traceback.format_exc()}", errors="replace")
                    print(f"{kept}: {error!r:.200}", flush=True)
            signal.setitimer(signal.ITIMER_PROF, 0)
    counts = ", ".join(f"{outcomes[outcome]:,} {outcome}" for outcome in ("read", "refused", "failed"))
    print(f"{parser}: {counts}; {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB at most", flush=True)
    return len(faults)


def _hang(*_: object) -> None:
    raise Hang


def main() -> int:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--parser", action="append", choices=PARSERS, help="repeatable; all by default")
    arguments.add_argument("--seconds", type=float, default=600, help="for each parser")
    arguments.add_argument("--seed", type=int, default=0)
    arguments.add_argument("--megabytes", type=int, default=2048, help="the cap on address space")
    arguments.add_argument("--keep", type=Path, default=Path(tempfile.gettempdir()) / "corc-fuzz")
    chosen = arguments.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (chosen.megabytes * 2**20,) * 2)
    signal.signal(signal.SIGPROF, _hang)
    return min(sum(fuzz(parser, chosen.seconds, chosen.seed, chosen.keep) for parser in chosen.parser or PARSERS), 1)


if __name__ == "__main__":
    sys.exit(main())

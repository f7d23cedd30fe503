"""The threads in which jobs get their first partitions."""

import asyncio
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from corc_core.runtime.process import return_memory
from corc_server.runs.job import Job
from corc_server.runs.preparation import Prepared, prepare

# The threads for jobs of up to so many customers. A small job never queues behind a larger one.
LANES = {1_000: 4, 20_000: 2, math.inf: 2}


class _AbandonedError(Exception):
    pass


class Preparer:
    """Runs `prepare` off the event loop, and only for as long as someone waits for it."""

    def __init__(self) -> None:
        self._lanes = {most: ThreadPoolExecutor(threads, "preparing") for most, threads in LANES.items()}

    async def prepare(self, job: Job, processes: int) -> Prepared:
        """If this is cancelled, the job leaves the queue, or its thread stops at the end of the step in hand."""
        lane = next(lane for most, lane in self._lanes.items() if job.instance.customers <= most)
        method = replace(job.method, starve=0.0) if job.resumed and job.method.mode == "corc" else job.method
        abandoned = threading.Event()

        def between_steps() -> None:
            if abandoned.is_set():
                raise _AbandonedError

        try:
            return await asyncio.wrap_future(
                lane.submit(prepare, job.instance, method, job.initial, processes, between_steps, job.seconds)
            )
        finally:
            abandoned.set()
            if job.instance.customers > min(LANES):
                lane.submit(return_memory)

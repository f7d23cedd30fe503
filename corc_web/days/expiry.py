"""Deletes the days that have not changed for longer than --keep. The server deletes a day's jobs with it."""

import asyncio
import logging
import math
import time

from starlette.concurrency import run_in_threadpool

from corc_core.errors import CorcError
from corc_web.days.day import Day
from corc_web.site import Site

log = logging.getLogger(__name__)
INTERVAL_SECONDS = 3.0


async def expire_days(site: Site) -> None:
    """Until cancelled."""
    last_error = ""
    while math.isfinite(site.keep_seconds):
        try:
            await run_in_threadpool(_delete_expired_days, site)
        except CorcError as error:
            if str(error) != last_error:
                log.warning("expired days are not yet deleted: %s", last_error := str(error))
        await asyncio.sleep(INTERVAL_SECONDS)


def _delete_expired_days(site: Site) -> None:
    caller = site.caller(None)
    for status in caller.client.list_days():
        if status.summary.updated_at < time.time() - site.keep_seconds:
            with site.get_day_lock(status.summary.id):
                day = Day.load(caller, status.summary.id)
                if day.status.summary == status.summary and not day.is_search_running:
                    caller.client.delete_dispatch(day.id)

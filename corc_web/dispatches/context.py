"""What is needed to read a dispatch's times and orders. It is cached, so that posting an event fetches no instance."""

import threading
from typing import Any, NamedTuple

from cachetools import TTLCache, cached

from corc_client.inputs.events import parse_time
from corc_core.model.instance import Instance
from corc_web.site import Caller
from corc_web.submissions import read_stored_options

# The cache holds instances of this many stops in all, and counts each as at least `_MIN_STOP_COUNT`.
MAX_CACHED_STOP_COUNT, _MIN_STOP_COUNT = 2_000_000, 2000
_MATRIX_CELLS_PER_STOP = 50
CACHE_SECONDS = 60


class DispatchContext(NamedTuple):
    """`options` are those that the job was read with."""

    instance: Instance
    options: dict[str, Any]


def _get_size(context: DispatchContext) -> int:
    instance = context.instance
    matrix_size = 0 if instance.matrix is None else instance.matrix.size // _MATRIX_CELLS_PER_STOP
    return min(max(instance.customers + matrix_size, _MIN_STOP_COUNT), MAX_CACHED_STOP_COUNT)


@cached(
    TTLCache[object, DispatchContext](MAX_CACHED_STOP_COUNT, CACHE_SECONDS, getsizeof=_get_size),
    key=lambda caller, dispatch_id: (caller.client, dispatch_id),
    condition=threading.Condition(),
)
def get_context(caller: Caller, dispatch_id: str) -> DispatchContext:
    client = caller.client
    options = read_stored_options(client.read_dispatch_attachment(dispatch_id))
    return DispatchContext(client.get_dispatch_instance(dispatch_id), options)


def parse_dispatch_time(caller: Caller, dispatch_id: str, at: str | float | None) -> float | None:
    """`at` on the clock of the dispatch."""
    return None if at is None else parse_time(at, get_context(caller, dispatch_id).instance)

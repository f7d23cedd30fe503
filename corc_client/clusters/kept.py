"""Private processes outlast a call from Python for a while, so that the next need not start its own."""

import atexit
import contextlib
import os
import threading
from collections.abc import Iterator
from typing import NamedTuple

from corc_client.clusters.local import LocalCluster

IDLE_SECONDS = 60.0


class _Kept(NamedTuple):
    cluster: LocalCluster
    environment: dict[str, str]  # which it started with, and which names its cache
    timer: threading.Timer


_kept: list[_Kept] = []
_lock = threading.Lock()


@contextlib.contextmanager
def kept_cluster(processes: int) -> Iterator[LocalCluster]:
    """No two calls share one, and one that a call left with an error is not kept."""
    environment, kept = dict(os.environ), _take()
    if kept and not (kept.cluster.is_sound and (kept.cluster.processes, kept.environment) == (processes, environment)):
        kept.cluster.close()
        kept = None
    cluster = kept.cluster if kept else LocalCluster(processes)
    with contextlib.ExitStack() as failing:
        yield failing.enter_context(cluster)
        failing.pop_all()
    timer = threading.Timer(IDLE_SECONDS, end_kept)
    timer.daemon = True
    end_kept()
    with _lock:
        _kept.append(_Kept(cluster, environment, timer))
    timer.start()


@atexit.register
def end_kept() -> None:
    while kept := _take():
        kept.cluster.close()


def _take() -> _Kept | None:
    with _lock:
        kept = _kept.pop() if _kept else None
    if kept:
        kept.timer.cancel()
    return kept


os.register_at_fork(after_in_child=_kept.clear)

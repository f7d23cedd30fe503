"""Maps on this machine, each under the SHA-256 of its content: the file itself, and what was prepared from it."""

import contextlib
import hashlib
import json
import os
import re
import subprocess
import sys
import weakref
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from corc_core.errors import InputError, LimitError, RoadsError
from corc_core.runtime.cache import Entry, Hold, cache_folder, key_of, trim
from corc_core.runtime.cache import chunks_of as chunks_of
from corc_core.runtime.compile_cache import ROOT, is_compiled
from corc_core.travel.roads.maps.formats import map_format as map_format
from corc_core.travel.roads.vehicle import CAR, RoadVehicle

Progress = Callable[[str], None]

MAX_MAP_BYTES = 2 << 30
DEFAULT_CACHE_GB = 10
SOURCE = "map.osm"
ERROR_MARK = "!"
# The part of the compiled code that searches a prepared map.
SEARCHES = "road-searches"

# Shared, so that any number of jobs on a map take one file descriptor.
_holds: weakref.WeakValueDictionary[Path, Hold] = weakref.WeakValueDictionary()


def add_map(path: Path) -> str:
    """Keep a copy of a user's file, and return its key."""
    try:
        with path.open("rb") as file:
            map_format(file.read(1024), path.name)
            _check_size(path.stat().st_size)
            file.seek(0)
            key = hashlib.file_digest(file, "sha256").hexdigest()
        if not has_map(key):
            receive_map(key, chunks_of(path))
    except OSError as error:
        raise InputError(f"cannot use the map {path}: {error.strerror}") from None
    return key


def receive_map(key: str, chunks: Iterable[bytes], entry: Entry | None = None) -> None:
    """Store a map that arrives in pieces, if it is the one that its key names."""
    with IncomingMap(key, entry) as incoming:
        for chunk in chunks:
            incoming.write(chunk)
        incoming.finish()


class IncomingMap:
    """A map being written. Nothing is left of it unless it is finished."""

    def __init__(self, key: str, entry: Entry | None = None) -> None:
        """It goes into the cache, unless an `entry` is given: that one is also flushed to disk."""
        self._key, self._digest, self._size, self._hold = key, hashlib.sha256(), 0, hold_map(key)
        with contextlib.ExitStack() as steps:
            folder = steps.enter_context((entry or _copy(key)).writing(durable=entry is not None))
            self._file = steps.enter_context((folder / SOURCE).open("wb"))
            self._steps = steps.pop_all()

    def __enter__(self) -> "IncomingMap":
        return self

    def __exit__(self, *_: object) -> None:
        # After `finish` no step is left. Before it, the entry must see an error, or it would keep half a map.
        self._steps.__exit__(EOFError, EOFError(), None)

    def write(self, chunk: bytes) -> None:
        """Add the next piece."""
        self._size += len(chunk)
        _check_size(self._size)
        self._digest.update(chunk)
        self._file.write(chunk)

    def finish(self) -> None:
        """Put the map in its place."""
        if self._digest.hexdigest() != self._key:
            raise InputError("the map that arrived does not have the SHA-256 that names it")
        self._steps.close()
        _trim_maps()


def check_key(key: str) -> None:
    """A key becomes a folder's name, so it must be nothing but a digest."""
    if not re.fullmatch("[0-9a-f]{64}", key):
        raise InputError("a map's key is the SHA-256 of its file, in 64 lower-case hexadecimal digits")


def hold_map(key: str) -> Hold:
    """The cache keeps this map, whatever its size, while the result lives."""
    check_key(key)
    root = _root()
    return _holds.get(root / key) or _holds.setdefault(root / key, Hold(root, key))


def map_path(key: str) -> Path:
    """Where the map with this key is, or would be."""
    return _copy(key).path / SOURCE


def has_map(key: str) -> bool:
    """Whether this machine has the file, undamaged."""
    return _copy(key).is_sound()


def prepared(key: str, vehicle: RoadVehicle = CAR) -> Entry:
    """The arrays that this release makes of a map."""
    return derived(key, f"prepared-{key_of(_engine_digest(), tuple(vehicle))}")


def derived(key: str, kind: str) -> Entry:
    """Something that is made from a map, and leaves the cache with it."""
    check_key(key)
    return Entry(_root() / f"{key}.{kind}")


def is_ready(key: str) -> bool:
    """Whether this machine has both the file and its arrays, undamaged."""
    return has_map(key) and prepared(key).is_sound()


def prepare_map(key: str, name: str, progress: Progress = lambda _: None, vehicle: RoadVehicle = CAR) -> Path:
    """The folder of the prepared map, checked, and made afresh if it is missing or damaged."""
    entry, _held = prepared(key, vehicle), hold_map(key)
    if entry.is_sound() and is_compiled(SEARCHES):
        return entry.path
    with entry.locked(lambda: progress("waiting for another process to prepare it")):
        if not entry.is_sound():
            if not has_map(key):
                raise RoadsError(f"the map {name} is not on this machine")
            try:
                with entry.writing() as folder:
                    _run_child(folder, name, progress, map_path(key), json.dumps(vehicle))
            except InputError:
                if vehicle == CAR:
                    _copy(key).discard()
                raise
            except OSError as error:
                raise RoadsError(f"cannot prepare the map {name}: {error.strerror}") from None
            _trim_maps()
        elif not is_compiled(SEARCHES):
            _run_child(entry.path, name, progress)
    return entry.path


def _run_child(folder: Path, name: str, progress: Progress, *source: Path | str) -> None:
    """A child gives its memory back, holds up no thread here, and may crash on a damaged file."""
    program = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import corc_core.travel.roads.maps.child as c; c.main()"
    command = [sys.executable, "-P", "-c", program, str(folder), name.replace("\0", ""), *map(str, source)]
    pipe, last = subprocess.PIPE, ""
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, start_new_session=True) as child:
        assert child.stdout is not None
        try:
            for line in child.stdout:
                if not (last := line.strip()).startswith(ERROR_MARK):
                    progress(last)
            child.wait()
        finally:
            child.kill()
    if last.startswith(ERROR_MARK):
        raise InputError(last.removeprefix(ERROR_MARK))
    if child.returncode:
        doing = last or "starting"
        raise RoadsError(f"preparing the map {name} stopped while {doing}; it may need more memory or disk")


def _copy(key: str) -> Entry:
    check_key(key)
    return Entry(_root() / f"{key}.copy")


def _trim_maps() -> None:
    trim([_root()], _cache_bytes())


def _cache_bytes() -> float:
    text = os.environ.get("CORC_MAP_CACHE_GB") or str(DEFAULT_CACHE_GB)
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise InputError(f"CORC_MAP_CACHE_GB must be a number of gigabytes, such as {DEFAULT_CACHE_GB}, not {text!r}")


def _check_size(size: int) -> None:
    if size > MAX_MAP_BYTES:
        raise LimitError(f"the map is over the limit of {MAX_MAP_BYTES >> 30} GiB; cut out the region that you need")


def _root() -> Path:
    return cache_folder("maps")


@cache
def _engine_digest() -> str:
    """A key for the code that prepares maps, so that a new release prepares them afresh."""
    here = Path(__file__).parent
    sources = [here / "costs.py", *sorted(here.glob("maps/**/*.py")), *sorted(here.glob("kernels/*.py"))]
    return key_of(*(path.read_bytes() for path in sources))

"""The one way in which anything is cached: how it is named, checked, replaced and removed.

An entry is a folder of files with their checksum. Its name is `KEY.KIND`, where the key is a digest of what it was made
from. Entries with one key are held, and removed, together.
"""

import contextlib
import fcntl
import hashlib
import os
import re
import shutil
import tempfile
import time
import weakref
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

CHECKSUM, UNFINISHED = "checksum", ".unfinished"
CHUNK_BYTES = 1 << 20
KEY = re.compile("[0-9a-f]{16,64}")
# What was just used is about to be held, such as a map between its upload and its job.
GRACE_SECONDS = 600
ABANDONED_SECONDS = 24 * 3600


def cache_folder(name: str) -> Path:
    """A folder in the user's cache, or in a temporary one if that cannot be written."""
    try:
        return _writable(Path(os.environ.get("CORC_CACHE_DIR") or user_cache_path("corc")) / name)
    except OSError:
        # Processes started from this one then share the same private folder.
        os.environ["CORC_CACHE_DIR"] = tempfile.mkdtemp(prefix="corc-cache-")
        return _writable(Path(os.environ["CORC_CACHE_DIR"]) / name)


def key_of(*facts: object) -> str:
    """Names a thing by all that it is made from."""
    parts = (fact if isinstance(fact, bytes) else repr(fact).encode() for fact in facts)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:24]


@dataclass(frozen=True)
class Entry:
    """A cached thing, which may be missing or damaged."""

    path: Path

    def is_sound(self) -> bool:
        """Whether every file is there as it was written. Reads them all, and counts as a use."""
        try:
            if (self.path / CHECKSUM).read_bytes() != self._checksum_of(self.path):
                return False
        except OSError:
            return False
        with contextlib.suppress(OSError):
            os.utime(self.path)
        return True

    @contextlib.contextmanager
    def writing(self, *, durable: bool = False) -> Iterator[Path]:
        """Yields a folder to fill. It becomes the entry all at once, or not at all if the block raises."""
        draft = _unfinished(self.path)
        draft.mkdir(parents=True)
        try:
            yield draft
            (draft / CHECKSUM).write_bytes(self._checksum_of(draft))
            for path in (*draft.iterdir(), draft) if durable else ():
                _flush(path)
            self._take(draft)
            if durable:
                _flush(self.path.parent)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    @contextlib.contextmanager
    def locked(self, on_wait: Callable[[], object] = lambda: None) -> Iterator[None]:
        """For what is slow to make: of several processes, one makes it and the rest wait."""
        from filelock import FileLock, Timeout  # Slow to import.

        lock = FileLock(f"{self.path}.lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            on_wait()
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def discard(self) -> None:
        """A process that has its files open can go on reading them."""
        remove(self.path)

    def _take(self, draft: Path) -> None:
        """Another writer's sound entry stays, since it may be in use."""
        if self.path.exists() and not self.is_sound():
            self.discard()
        try:
            draft.rename(self.path)
        except OSError:
            if not self.is_sound():
                raise

    def _checksum_of(self, folder: Path) -> bytes:
        """A CRC is enough against accidents, and quick enough for a country's map."""
        files = []
        for name in sorted(os.listdir(folder)):
            if name != CHECKSUM and not name.startswith("."):
                crc = size = 0
                for chunk in chunks_of(folder / name):
                    crc, size = zlib.crc32(chunk, crc), size + len(chunk)
                files.append((name, size, crc))
        return key_of(self.path.name, files).encode()


class Hold:
    """No process trims a key's entries while this object lives. The system lets go if its process is killed."""

    def __init__(self, folder: Path, key: str) -> None:
        # Where there is no room for a lock file, or no locks, nothing can be trimmed either.
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            weakref.finalize(self, os.close, _lock(folder / key, fcntl.LOCK_SH))


def is_held(folder: Path, key: str) -> bool:
    """Whether any process has a `Hold` on this key."""
    try:
        os.close(_lock(folder / key, fcntl.LOCK_EX | fcntl.LOCK_NB))
    except OSError:
        return True
    return False


def trim(folders: Iterable[Path], max_bytes: float, needed: Collection[Path] = ()) -> None:
    """Remove the least recently used keys until the rest fit. Those held, `needed` or just used stay regardless."""
    keys: dict[Path, list[Path]] = defaultdict(list)
    for path in (path for folder in folders for path in folder.glob("*")):
        if KEY.fullmatch(key := key_in(path)):
            if path.suffix == UNFINISHED and _idle_seconds([path]) > ABANDONED_SECONDS:
                remove(path)
            else:
                keys[path.with_name(key)].append(path)
    sizes = {stem: sum(map(_size, paths)) for stem, paths in keys.items()}
    total = sum(sizes.values())
    for stem, paths in sorted(keys.items(), key=lambda item: -_idle_seconds(item[1])):
        is_spare = _idle_seconds(paths) > GRACE_SECONDS and not any(path in needed for path in paths)
        if is_spare and (total > max_bytes or not sizes[stem]):
            with contextlib.suppress(OSError), open(_lock(stem, fcntl.LOCK_EX | fcntl.LOCK_NB)):
                for path in {*paths} - {_hold_file(stem)}:
                    remove(path)
                _hold_file(stem).unlink()
                total -= sizes[stem]


def key_in(path: Path) -> str:
    """The key in an entry's name."""
    return path.name.partition(".")[0]


def remove(path: Path) -> None:
    """A file or a folder, if it is there. A folder is first moved aside, so nobody sees half of it."""
    with contextlib.suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path.rename(_unfinished(path)))
        else:
            path.unlink()


def chunks_of(path: Path) -> Iterator[bytes]:
    """A file in pieces that each fit a message."""
    with path.open("rb") as file:
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")


def _lock(stem: Path, mode: int) -> int:
    """The descriptor of a key's locked hold file. Trimming deletes that file, and a lock on a deleted one is void."""
    while True:
        descriptor = os.open(_hold_file(stem), os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, mode)
        except OSError:
            os.close(descriptor)
            raise
        if os.fstat(descriptor).st_nlink:
            return descriptor
        os.close(descriptor)


def _hold_file(stem: Path) -> Path:
    return stem.with_suffix(".hold")


def _unfinished(path: Path) -> Path:
    return path.with_name(f"{key_in(path)}.{os.urandom(8).hex()}{UNFINISHED}")


def _idle_seconds(paths: list[Path]) -> float:
    """Lock files come and go without a use, so they count only where there is nothing else."""
    try:
        used = [path for path in paths if path.is_dir()] or paths
        return time.time() - max(path.stat().st_mtime for path in used)
    except OSError:  # Another process is changing it.
        return 0


def _size(path: Path) -> int:
    try:
        return sum(each.stat().st_size for each in (path, *path.rglob("*")) if each.is_file())
    except OSError:
        return 0


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _writable(directory: Path) -> Path:
    directory.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=directory).close()
    return directory

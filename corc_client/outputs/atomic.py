"""Replacing a file in one step, so that a reader sees the old one or the new one and never half of either."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from corc_core.errors import CorcError, InputError

FilePath = str | os.PathLike[str]


@contextmanager
def atomic_writer(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends well, and vanishes if it does not."""
    check_writable(path)
    try:
        if is_stdout(path):
            if sys.stdout is None:
                raise BrokenPipeError(errno.EPIPE, "standard output is closed")
            sys.stdout.flush()
            with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
                yield stream
        elif _is_stream(path):
            with open(os.path.expanduser(path), "wb") as stream:
                yield stream
        else:
            with _replacing(target_of(path)) as file:
                yield file
    except OSError as error:
        raise CorcError(f"cannot write {os.fspath(path)}: {_cause(error)}") from error


def check_writable(path: FilePath) -> None:
    """Tries the folder for real: permission bits say nothing of read-only mounts or access lists."""
    try:
        obstacle = _obstacle(path)
    except OSError as error:
        obstacle = _cause(error)
    if obstacle:
        raise InputError(f"cannot write {os.fspath(path)}: {obstacle}")


def is_stdout(path: FilePath) -> bool:
    """`-`, which an extension may follow."""
    return bool(re.fullmatch(r"-(\.\w+)*", os.fspath(path)))


def _obstacle(path: FilePath) -> str | None:
    if is_stdout(path):
        return None
    target = target_of(path)
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        return "it names a folder, not a file"
    if _is_stream(path):
        return None
    if not target.parent.exists():
        return f"the folder {target.parent} does not exist"
    if not target.parent.is_dir():
        return f"{target.parent} is not a folder"
    if target.exists() and not os.access(target, os.W_OK):
        return "the file is read-only"
    probe = _draft_beside(target)
    probe.touch(exist_ok=False)
    probe.unlink()
    return None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft, mode = _draft_beside(target), 0o600 if target.exists() else 0o666
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            is_alike = _inherit(draft, target)
            yield file
            file.flush()
            os.fsync(file.fileno())
        if is_alike:
            draft.replace(target)
        else:
            _copy_into(target, draft)
    finally:
        with suppress(OSError):
            draft.unlink()


def _inherit(draft: Path, target: Path) -> bool:
    """Give the draft the old file's owner, group, mode and access list. False if it may not have that owner."""
    try:
        old, new = target.stat(), draft.stat()
    except FileNotFoundError:
        return True
    if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        try:
            os.chown(draft, old.st_uid, old.st_gid)
        except OSError:
            return False
    with suppress(OSError):  # Some file systems have no modes.
        shutil.copystat(target, draft)
    return True


def _copy_into(target: Path, draft: Path) -> None:
    """A colleague's file stays theirs only if it is written in place. What needs new room goes first."""
    with draft.open("rb") as new, target.open("r+b", buffering=0) as old:
        size = old.seek(0, os.SEEK_END)
        try:
            new.seek(size)
            _copy(new, old.fileno())
        except OSError:
            old.truncate(size)
            raise
        new.seek(old.seek(0))
        _copy(new, old.fileno())
        old.truncate()


def _copy(source: BinaryIO, descriptor: int) -> None:
    with open(descriptor, "wb", closefd=False) as file:
        shutil.copyfileobj(source, file)
    os.fsync(descriptor)


def target_of(path: FilePath) -> Path:
    """Links are followed, so that the file behind one is replaced and the link stays."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def _is_stream(path: FilePath) -> bool:
    """A pipe or a device must be written to, never replaced."""
    name = os.path.expanduser(path)
    return os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".corc-{os.urandom(8).hex()}.tmp")


def _cause(error: OSError) -> str:
    return "the disk is full" if error.errno == errno.ENOSPC else (error.strerror or str(error)).lower()

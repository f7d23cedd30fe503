"""No output takes the place of an input, unless that is a plan of CoRC's own and nothing is lost with it."""

import functools
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import ParamSpec, TypeVar

from corc_client.api.own_plans import loss_in_replacing
from corc_client.outputs.atomic import FilePath, is_stdout, target_of
from corc_core.errors import InputError
from corc_core.model.instance import Instance

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
# A file by its device, its number there, its size and its time: numbers are used again once a file is deleted.
Identity = tuple[int, int, int, int]


class Inputs:
    """Files that have been read. Each is known however it is named: by a link, with `~`, or by way of `..`."""

    def __init__(self) -> None:
        self._roles: dict[Identity, str] = {}
        self._plans: set[Identity] = set()

    def add(self, file: FilePath | int, role: str) -> None:
        """`file` may be a descriptor. `role` says what it was given as."""
        if identity := _identity(file):
            self._roles.setdefault(identity, role)

    def add_plan(self, file: FilePath | int) -> None:
        if identity := _identity(file):
            self._plans.add(identity)

    def protect_from(self, output: FilePath, instance: Instance | None = None) -> None:
        """Raises InputError if writing `output` would destroy one. Plans are judged only once there is an instance."""
        identity = None if is_stdout(output) else _identity(output)
        if identity in self._roles:
            cause = f"the file given as {self._roles[identity]}"
        elif identity in self._plans and instance and (loss := loss_in_replacing(target_of(output), instance)):
            cause = f"the plan that was read, and lose {loss}"
        else:
            return
        raise InputError(f"writing {os.fspath(output)} would overwrite {cause}; choose another name")


# All that this process has read through the Python API.
READ_IN_PYTHON = Inputs()


def protecting_arguments(read: Callable[Arguments, Result], role: str) -> Callable[Arguments, Result]:
    """`read`, whose files `write_plan` will not overwrite. `role` is that of its first argument."""

    @functools.wraps(read)
    def reading(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        for name, value in [*(("path", each) for each in arguments), *options.items()]:
            if isinstance(value, str | os.PathLike):
                READ_IN_PYTHON.add(value, role if name == "path" else name)
        return read(*arguments, **options)

    return reading


def protecting_plans(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Likewise for a function whose only file is a plan."""

    @functools.wraps(read)
    def reading(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        for value in (*arguments, *options.values()):
            if isinstance(value, str | Path):
                READ_IN_PYTHON.add_plan(value)
        return read(*arguments, **options)

    return reading


def _identity(file: FilePath | int) -> Identity | None:
    with suppress(OSError, ValueError):
        found = os.stat(file if isinstance(file, int) else target_of(file))
        if stat.S_ISREG(found.st_mode):
            return found.st_dev, found.st_ino, found.st_size, found.st_mtime_ns
    return None

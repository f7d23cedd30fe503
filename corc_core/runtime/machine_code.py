"""Stores compiled kernels by what they were compiled from.

Numba's own cache is tied to a file's path, and misses a change to a function or a constant in another file.
"""

import enum
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.core import compiler, serialize
from numba.core.runtime import rtsys

from corc_core.runtime.cache import key_of
from corc_core.runtime.compile_cache import cache_directory, load_code, save_code

CONSTANTS = (int, float, str, tuple, enum.Enum, np.generic, np.dtype)
# How kernels are packed and linked is part of their code too.
COMPILER_PARTS = ("corc_core.runtime.jit", "corc_core.runtime.packs", "corc_core.runtime.linking")


class MachineCodeCache:
    """What a Numba dispatcher asks of its cache. Each signature has an entry of its own."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.cache_path = cache_directory()

    def load_overload(self, signature: object, context: Any) -> object:
        if (code := load_code(self._name(signature, context))) is None:
            return None
        # Only the allocator is needed to run code. The rest of the compiler is slow to load, and large.
        rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: object, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            raise TypeError(f"{self._function.__name__} holds an address, so its code cannot be stored")
        save_code(self._name(signature, compiled.target_context), serialize.dumps(compiled._reduce()))

    def _name(self, signature: object, context: Any) -> str:
        name, module = self._function.__name__, self._function.__module__
        return f"{key_of(fingerprint(module), name, str(signature), context.codegen().magic_tuple())}.{name}"


@cache
def fingerprint(module_name: str) -> str:
    """A key for a module's source, each kernel module that it uses, and the constants that they import."""
    facts: dict[str, object] = {}
    waiting = [module_name]
    while waiting:
        if (name := waiting.pop()) in facts:
            continue
        members = {key: value for key, value in vars(sys.modules[name]).items() if not key.startswith("__")}
        source = Path(sys.modules[name].__file__ or "").read_bytes()
        facts[name] = (source, [(key, _frozen(value)) for key, value in members.items()])
        waiting += [
            home for home in map(_home, members.values()) if ".kernels." in home or home.startswith(COMPILER_PARTS)
        ]
    return key_of(sorted(facts.items()))


def _home(value: object) -> str:
    return value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))


def _frozen(value: object) -> object:
    """What the compiler would build into the code, if a kernel named this value."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    if isinstance(value, enum.EnumType):
        return list(value)
    return value if isinstance(value, CONSTANTS) else getattr(value, "_fields", None)

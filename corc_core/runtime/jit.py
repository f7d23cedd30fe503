"""The ways in which functions are compiled."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import llvmlite.binding
import numba
from numba.extending import overload

from corc_core.runtime.linking import Fragment, Whole, pipeline, shared_by_constants
from corc_core.runtime.machine_code import MachineCodeCache
from corc_core.runtime.packs import Pack, is_named_tuple

Function = TypeVar("Function", bound=Callable[..., Any])
# One element of a structured array, with its fields as attributes.
Record = Any
Records = Any

# LLVM would turn conditional moves back into branches, which a randomised search mispredicts.
llvmlite.binding.set_option("corc", "-x86-cmov-converter=false")

# Helpers run without Numba's runtime (NRT): counting references to arrays would cost more than the search itself.
_INTERNAL: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_INTERNAL["pipeline_class"] = pipeline(Fragment)


def entry(function: Function) -> Function:
    """Called from Python, with the GIL released. Each named tuple among its arguments is passed as a `Pack`."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=pipeline(Whole))(
        function
    )
    compiled._cache = MachineCodeCache(function)

    @functools.wraps(function)
    def call(*arguments: object) -> object:
        return compiled(*(Pack(each) if is_named_tuple(each) else each for each in arguments))

    call.compiled = compiled  # type: ignore[attr-defined]
    return call  # type: ignore[return-value]


def allocating(function: Function) -> Function:
    """Called from compiled code only, and free to make arrays and lists."""
    return _helper(function, forceinline=False, _nrt=True)


def step(function: Function) -> Function:
    """Called from compiled code only."""
    return _helper(function, forceinline=False)


def inline(function: Function) -> Function:
    """Called from compiled code only, and too hot for the cost of a call."""
    return _helper(function, forceinline=True)


def vectorised(function: Function) -> Function:
    """Like `inline`, with fast-math: sums may be reordered, and no value may be infinite or NaN."""
    return _helper(function, forceinline=True, fastmath=True)


def by_type(choose: Callable[[Any], Callable[..., Any]], name: Function) -> Function:
    """Make compiled calls of `name` run the function that `choose` picks for the type of their first argument.

    The others are not even compiled, so what an instance lacks costs it neither compiling nor running time.
    """
    options = {"forceinline": True, **_INTERNAL}
    overload(name, jit_options=options, strict=False)(lambda *types: choose(types[0]))
    return name


def _helper(function: Function, **options: bool) -> Function:
    return shared_by_constants(numba.njit(**_INTERNAL | options)(function))

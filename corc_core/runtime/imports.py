"""Keeps what no job needs out of a server's or a worker's memory."""

import importlib.util
import sys

import numpy as np

UNUSED_PARTS = ("f2py", "testing")


def defer_unused_numpy() -> None:
    """Importing SciPy touches every part of NumPy. These take 6 MB and a tenth of a second, so they wait until used."""
    for part in UNUSED_PARTS:
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, part, module)

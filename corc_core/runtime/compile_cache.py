"""Where compiled code is kept, and whether it is there and sound. Imports no compiler.

Each kernel's code is an entry. Each part of the solver has a marker, which lists the code that it loads.
"""

import contextlib
import os
import platform
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from itertools import takewhile
from pathlib import Path

from corc_core.runtime.cache import KEY, Entry, Hold, cache_folder, is_held, key_in, key_of, trim

ROOT = Path(__file__).parents[2]
OUR_IMPORT = re.compile(rb"^from (corc_[\w.]+) import", re.MULTILINE)
# Of /proc/cpuinfo, on x86 and on ARM.
PROCESSOR_FIELDS = ("model name", "flags", "CPU part", "Features")
# Numba's variables that change what it makes.
NUMBA_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_DISABLE_JIT", "NUMBA_OPT")
# Room for some thirty versions of the kernels.
MAX_CODE_BYTES = 200_000_000
USUAL_PARTS = ("construction", "plain-search", "general-search")
RARER_PARTS = ("tabled-search", "constrained-construction", "constrained-search")
CODE, CODE_LIST = "code", "code-list"

# The names of the entries whose code this process has loaded or compiled.
_code_in_use: set[str] = set()


@cache
def cache_directory() -> Path:
    """One for each processor and compiler, shared by every copy of CoRC."""
    settings = [os.environ.get(name, "") for name in NUMBA_SETTINGS]
    return cache_folder(key_of(_processor(), sys.version, version("numba"), settings))


def load_code(name: str) -> bytes | None:
    """A kernel's code, unless it is missing or damaged."""
    _code_in_use.add(name)
    return _read(Entry(cache_directory() / name), CODE)


def save_code(name: str, code: bytes) -> None:
    """Keep a kernel's code for other processes."""
    _write(Entry(cache_directory() / name), CODE, code)


def is_compiled(part: str) -> bool:
    """Whether this part can be loaded without compiling."""
    code = _listed_by(_marker(part))
    return code is not None and all(entry.is_sound() for entry in code)


def is_solver_compiled(*, rules: bool) -> bool:
    """Whether a job can start without compiling. With `rules`, that includes the parts for rules and large tables."""
    return all(map(is_compiled, USUAL_PARTS + RARER_PARTS if rules else USUAL_PARTS))


def compile_once(part: str, exercise: Callable[[], object]) -> None:
    """Run `exercise`, which compiles or loads a part. Of several processes, one compiles and the rest wait."""
    if is_compiled(part):
        exercise()
        return
    marker = _marker(part)
    with marker.locked():
        exercise()
        if not is_compiled(part):
            # Kernels that were loaded before are not asked for again, so all that are in use are listed.
            marker.discard()
            _write(marker, CODE_LIST, "\n".join(sorted(_code_in_use)).encode())
            _trim_code()


def _marker(part: str) -> Entry:
    _hold_our_code()
    return Entry(cache_directory() / f"{_sources_digest()}.{part}")


@cache
def _hold_our_code() -> Hold:
    """For the life of the process: a worker may first need a part weeks after it started."""
    return Hold(cache_directory(), _sources_digest())


def _listed_by(marker: Entry) -> list[Entry] | None:
    names = _read(marker, CODE_LIST)
    return None if names is None else [Entry(marker.path.with_name(name)) for name in names.decode().split()]


def _trim_code() -> None:
    """Across the folders of all processors and compilers, since an upgrade leaves a whole folder behind."""
    folders = [path for path in cache_directory().parent.iterdir() if KEY.fullmatch(path.name)]
    markers = [path.parent for folder in folders for path in folder.glob(f"*/{CODE_LIST}")]
    held = [Entry(path) for path in markers if is_held(path.parent, key_in(path))]
    trim(folders, MAX_CODE_BYTES, needed={entry.path for marker in held for entry in _listed_by(marker) or ()})


def _read(entry: Entry, name: str) -> bytes | None:
    try:
        return (entry.path / name).read_bytes() if entry.is_sound() else None
    except OSError:
        return None


def _write(entry: Entry, name: str, content: bytes) -> None:
    with contextlib.suppress(OSError), entry.writing() as folder:  # A full disk only costs another compile.
        (folder / name).write_bytes(content)


@cache
def _sources_digest() -> str:
    """A key for the kernels and all that they import. Contents only: an image or a tar file loses paths and times."""
    packages = [path for path in ROOT.glob("corc_*") if path.name in ("corc_core", "corc_worker")]
    waiting = [path for package in packages for path in package.glob("**/kernels/**/*.py")]
    sources: dict[Path, bytes] = {}
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = path.read_bytes()
            for module in OUR_IMPORT.findall(sources[path]):
                stem = ROOT.joinpath(*module.decode().split("."))
                waiting += [stem.with_suffix(".py"), stem / "__init__.py"]
    return key_of(*(sources[path] for path in sorted(sources)))


def _processor() -> list[str]:
    """What Numba compiles for: this processor, unless its variables name another."""
    facts = [platform.machine(), *(os.environ.get(f"NUMBA_{name}", "") for name in ("CPU_NAME", "CPU_FEATURES"))]
    if facts[1] == "generic":
        return facts
    try:
        with open("/proc/cpuinfo") as lines:
            return facts + [line for line in takewhile(str.strip, lines) if line.startswith(PROCESSOR_FIELDS)]
    except OSError:
        return [*facts, platform.processor()]

"""A folder with a page and a GPX file for each route."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from corc_client.outputs.atomic import FilePath, atomic_writer, check_writable
from corc_client.outputs.figures.columns import vehicle_names
from corc_client.outputs.sheets.contents import sheets_of
from corc_client.outputs.sheets.phone_page import phone_page
from corc_client.outputs.sheets.route_gpx import route_gpx
from corc_client.outputs.sheets.sketch import Sketcher
from corc_client.outputs.text import utf8
from corc_core.errors import CorcError, InputError
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance

MAX_STEM_BYTES = 120
# How many of a fleet's names are tried against the folder before solving. Those in the plan are all tried after.
NAMES_CHECKED = 20_000
_FORBIDDEN = '<>:"/\\|?*'
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)", re.IGNORECASE)


def write_drivers(plan: Plan, folder: FilePath) -> list[Path]:
    """Write `VEHICLE.html` and, with latitudes and longitudes, `VEHICLE.gpx` for each route. Returns the pages.

    The folder is made if it is missing. An earlier plan's routes are removed from it, and no other file is touched.
    """
    root, stems = Path(folder).expanduser(), file_stems(vehicle_names(plan))
    check_drivers(root)
    try:
        root.mkdir(parents=True, exist_ok=True)
        earlier, foreign = _sorted_out(root)
        wanted = _file_names(plan.instance, stems)
        # First, since where case does not count an old name may be a new file's.
        _remove(root, earlier.difference(wanted))
        outdated = earlier.intersection(wanted)
        try:
            sketcher = Sketcher(plan)
            for stem, sheet in zip(stems, sheets_of(plan), strict=True):
                for name in _file_names(plan.instance, [stem]):
                    if _folded(name) not in foreign:
                        with atomic_writer(root / name) as file:
                            write = phone_page if name.endswith(".html") else route_gpx
                            file.write(utf8(write(sheet, sketcher, _mark(name))))
                        outdated.discard(name)
        finally:
            # No route is safer than yesterday's.
            _remove(root, outdated)
    except OSError as error:
        raise CorcError(f"cannot write to {os.fspath(folder)}: {_cause(error)}") from error
    _refuse_foreign(root, wanted, foreign)
    return [root / f"{stem}.html" for stem in stems]


def check_drivers(folder: FilePath, instance: Instance | None = None) -> None:
    """Raises InputError now if the routes of `instance` could not be written there later."""
    root = Path(folder).expanduser()
    try:
        nearest = next(each for each in (root, *root.absolute().parents) if each.exists() or each.is_symlink())
        if not nearest.is_dir():
            raise InputError(f"cannot write to {os.fspath(folder)}: {nearest} is not a folder")
        check_writable(nearest / ".route.html")
        if instance is not None and nearest == root and (foreign := _sorted_out(root)[1]):
            vehicles = range(min(instance.fleet.size or instance.customers * instance.depots, NAMES_CHECKED))
            _refuse_foreign(root, _file_names(instance, file_stems(map(instance.fleet.name_of, vehicles))), foreign)
    except OSError as error:
        raise InputError(f"cannot write to {os.fspath(folder)}: {_cause(error)}") from None


def file_stems(vehicles: Iterable[str]) -> list[str]:
    """Names that every system takes, and tells apart. One that had to change ends in a digest of the vehicle's."""
    names = list(vehicles)
    stems = [name if _safe(name) == name else f"{_safe(name)}~{_digest(name)}" for name in names]
    while max((uses := Counter(map(_folded, stems))).values(), default=1) > 1:
        # The number parts even `van-1` of the vans from a vehicle that is called just that.
        stems = [
            stem if uses[_folded(stem)] == 1 else f"{stem}~{_digest(f'{name} {number}')}"
            for number, (name, stem) in enumerate(zip(names, stems, strict=True))
        ]
    return stems


def _safe(name: str) -> str:
    letters = (letter if letter.isprintable() and letter not in _FORBIDDEN else "_" for letter in name)
    stem = "".join(letters).encode()[:MAX_STEM_BYTES].decode(errors="ignore").lstrip(". -").rstrip(". ")
    return f"_{stem}" if not stem or _DEVICES.match(stem) else stem


def _file_names(instance: Instance, stems: list[str]) -> list[str]:
    return [stem + ending for stem in stems for ending in ((".html", ".gpx") if instance.geographic else (".html",))]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _digest(text: str) -> str:
    return hashlib.sha256(utf8(text)).hexdigest()[:8]


def _mark(name: str) -> str:
    """It holds the file's name, so a copy that someone keeps under another is theirs."""
    return f"<!-- CoRC route {_digest(_folded(name))}: the next plan for this folder replaces or removes this file. -->"


def _sorted_out(root: Path) -> tuple[set[str], dict[str, str]]:
    """The names of the routes that were written here, and of other pages and GPX files, by their folded names."""
    ours, foreign = set(), {}
    for path in root.iterdir():
        if path.suffix.lower() in (".html", ".gpx"):
            if _is_ours(path):
                ours.add(path.name)
            else:
                foreign[_folded(path.name)] = path.name
    return ours, foreign


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return utf8(_mark(path.name)) in file.read(256)


def _remove(root: Path, names: set[str]) -> None:
    for name in names:
        (root / name).unlink(missing_ok=True)


def _refuse_foreign(root: Path, names: list[str], foreign: dict[str, str]) -> None:
    if blocked := [foreign[_folded(name)] for name in names if _folded(name) in foreign]:
        more = f" (and {len(blocked) - 1:,} more)" if len(blocked) > 1 else ""
        raise InputError(
            f"cannot write a route to {root / blocked[0]}{more}: a file of that name is there, and is no route "
            "of CoRC's. Move it, or choose another folder"
        )


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()

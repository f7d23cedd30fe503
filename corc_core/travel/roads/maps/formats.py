"""Tells the format of a map from its first bytes, since a stored map has no name."""

import bz2
import gzip
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corc_core.errors import InputError

ADVICE = "download.geofabrik.de has an .osm.pbf for every region"
MARKS = {b"OSMHeader": "pbf", b"\xff\xe0\x04o5m2": "o5m", b"<osm": "osm"}
PACKED = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2"}
MAX_UNPACKED_BYTES = 2 << 30
CHUNK_BYTES = 1 << 20


def map_format(start: bytes, name: str) -> str:
    """Osmium's name for the format of a file that starts like this."""
    if b"<osmChange" in start:
        raise InputError(f"{name} lists changes to a map, and is not one itself; {ADVICE}")
    kinds = [kind for mark, kind in PACKED.items() if start.startswith(mark)]
    kinds += [kind for mark, kind in MARKS.items() if mark in start]
    if not kinds:
        raise InputError(f"{name} is not an OpenStreetMap file, as PBF or XML; {ADVICE}")
    return kinds[0]


@contextmanager
def unpacked(path: Path, name: str) -> Iterator[tuple[Path, str]]:
    """A plain file and its format. A map is read more than once, and osmium loses the end of some bzip2 files."""
    if (kind := _format_of(path, name)) not in PACKED.values():
        yield path, kind
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "map"
        with gzip.open(path) if kind == "osm.gz" else bz2.open(path) as source, plain.open("wb") as target:
            while target.write(source.read(CHUNK_BYTES)):
                if target.tell() > MAX_UNPACKED_BYTES:
                    raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB; {ADVICE}")
        yield plain, _format_of(plain, name)


def _format_of(path: Path, name: str) -> str:
    with path.open("rb") as file:
        return map_format(file.read(1024), name)

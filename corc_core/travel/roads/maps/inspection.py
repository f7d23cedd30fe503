"""Finds what osmium passes over in a map: an editor's deletions, a download that broke off, and old versions."""

import os
import re
from array import array
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
from google.protobuf.empty_pb2 import Empty
from google.protobuf.unknown_fields import UnknownFieldSet

from corc_core.errors import InputError

CHUNK_BYTES = 1 << 20
# Parsing is slow, so only a file with one of these is parsed twice.
TELLTALES = [re.compile(mark) for mark in (rb"action\s*=\s*.delete", rb"visible\s*=\s*.false", b"<remark", b"<error")]
OVERLAP_BYTES = 64
# Of the header of a block in PBF.
MAX_HEADER_BYTES, SIZE_FIELD = 1 << 16, 3
Deleted = dict[str, set[int]]


def history_error(name: str) -> InputError:
    """For a file that holds more than one state of the map."""
    return InputError(
        f"the map {name} holds history: deleted ways or nodes, or several versions of one; "
        "`osmium time-filter` writes a map of the latest"
    )


def deleted_objects(path: Path, kind: str, name: str) -> Deleted:
    """The ids that an editor has marked as deleted. Raises if the file is a history, or a download that broke off."""
    marks = _Marks(name)
    if kind == "osm" and _has_telltale(path):
        with path.open("rb") as file:
            marks.parser.ParseFile(file)
    return marks.deleted


def check_blocks(path: Path) -> None:
    """Of a PBF file. Osmium takes part of a block's length, or the zeros that a download left unfilled, for the end."""
    with path.open("rb") as file:
        while length := file.read(4):
            header: Any = UnknownFieldSet(Empty.FromString(file.read(min(int.from_bytes(length), MAX_HEADER_BYTES))))
            sizes = [field.data for field in header if field.field_number == SIZE_FIELD]
            if not (sizes and isinstance(sizes[0], int)):
                raise EOFError("a block is missing")
            file.seek(sizes[0], os.SEEK_CUR)


class Versions:
    """A handler that notes the version of each object. Overpass gives some objects twice, once with none."""

    def __init__(self) -> None:
        self._seen = {kind: array("q") for kind in "nwr"}

    def note(self, thing: Any) -> None:
        """Osmium calls this under the name of each object's kind."""
        if version := thing.version:
            self._seen[thing.type_str()].extend((thing.id, version))

    node = way = relation = note

    def differ(self) -> bool:
        """Whether any object came in two versions."""
        for seen in self._seen.values():
            pairs = np.asarray(seen).reshape(-1, 2)
            steps = np.diff(pairs[np.argsort(pairs[:, 0], kind="stable")], axis=0)
            if steps[steps[:, 0] == 0].any():
                return True
        return False


class _Marks:
    def __init__(self, name: str) -> None:
        self.deleted: Deleted = {"node": set(), "way": set(), "relation": set()}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self._name = name
        self._words: list[str] = []

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        if element in self.deleted:
            if attributes.get("action") == "delete":
                self.deleted[element].add(int(attributes.get("id", "0")))
            elif attributes.get("visible") == "false":
                raise history_error(self._name)
        elif element in ("remark", "error"):
            self._words = []
            self.parser.CharacterDataHandler, self.parser.EndElementHandler = self._words.append, self._end_message

    def _end_message(self, element: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        message = " ".join("".join(self._words).split())
        if element == "error" or re.search("error|timed out|out of memory", message, re.IGNORECASE):
            raise InputError(
                f"the download of the map {self._name} was cut off ({message[:200]}); "
                "download it again, with a smaller area or a longer timeout"
            )


def _has_telltale(path: Path) -> bool:
    text = b""
    with path.open("rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            text = text[-OVERLAP_BYTES:] + chunk
            if any(mark.search(text) for mark in TELLTALES):
                return True
    return False

"""The options that say how to read a file where the file itself does not."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.ignoring import Ignored
from corc_core.errors import Message

FilePath = str | os.PathLike[str]
Warn = Callable[[str], None]
# Returns the remembered entries of a mapping, given a table's name, its headers and the explicit options.
Recall = Callable[[str, Sequence[str], "ReadOptions"], Mapping[str, Any]]

DECIMAL_MARKS = {"point": ".", "comma": ","}
_SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore_constraints: bool = False
    warn: Warn | None = None
    ignored: Ignored = field(default_factory=Ignored)
    no_road: float | None = None
    describe: Warn | None = None
    mapping: Mapping[str, Any] = field(default_factory=dict)
    omitted: Ignored = field(default_factory=Ignored)
    tables: list[Any] = field(default_factory=list)  # Each is noted here as it is read.
    recall: Recall | None = None
    include_hidden_rows: bool = False
    skip_hidden_rows: bool = False

    def __post_init__(self) -> None:
        if self.include_hidden_rows and self.skip_hidden_rows:
            raise bad_option("pass `include_hidden_rows` or `skip_hidden_rows`, not both")
        if self.decimal is not None and self.decimal not in DECIMAL_MARKS:
            raise bad_option(f"`decimal` must be point or comma, not {self.decimal!r}")
        if self.no_road is not None and not self.no_road > 0:
            raise bad_option(f"`no_road` must be above 0, not {self.no_road!r}")
        mark = self.separator_mark
        if mark is not None and (len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0.-'):
            raise bad_option(f"`separator` must be comma, semicolon, tab, pipe, space or one symbol, not {mark!r}")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise bad_option(f"`encoding` {self.encoding!r} is unknown; try utf-8, cp1252 or cp1250") from None

    @property
    def separator_mark(self) -> str | None:
        return None if self.separator is None else _SEPARATOR_NAMES.get(self.separator, self.separator)

    def get_mapping(self, table: str, headers: Sequence[str]) -> dict[str, Any]:
        """The table's entries of `mapping`, after any remembered ones."""
        return {**(self.recall(table, headers, self) if self.recall else {}), **self.mapping.get(table, {})}

    def report(self, warning: str) -> None:
        (self.warn or warnings.warn)(Message.of(warning))

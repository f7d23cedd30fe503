"""The planner's own columns: text that is carried to the outputs and never planned for."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from corc_core.arrays import Ints
from corc_core.errors import InputError, LimitError
from corc_core.limits import MAX_DETAIL_COLUMNS, MAX_DETAIL_LENGTH, MAX_ID_LENGTH, MAX_MAGNITUDE

ROLES = ("name", "address", "phone", "notes")


@dataclass(frozen=True, repr=False)
class Texts:
    """A column of text in one block of UTF-8, with a zero byte after each cell. A list takes several times as much."""

    packed: bytes

    @classmethod
    def of(cls, cells: Iterable[object]) -> "Texts":
        """`None` and NaN are empty cells."""
        if isinstance(cells, Texts):
            return cells
        if isinstance(cells, str) or not isinstance(cells, Iterable):
            raise InputError("each column of details must be a list, with a text for each row")
        texts = [cell if type(cell) is str and "\0" not in cell else _text(cell) for cell in cells]
        return cls("\0".join([*texts, ""]).encode(errors="replace"))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> str:
        return self.at(np.array([range(len(self))[row]]))[0]

    def __iter__(self) -> Iterator[str]:
        return iter(self.packed.decode().split("\0")[:-1])

    def at(self, rows: Ints) -> list[str]:
        packed, starts, ends = self.packed, self.offsets[rows].tolist(), (self.offsets[rows + 1] - 1).tolist()
        return [packed[start:end].decode() for start, end in zip(starts, ends, strict=True)]

    @cached_property
    def offsets(self) -> Ints:
        ends = np.flatnonzero(np.frombuffer(self.packed, np.uint8) == 0) + 1
        return np.concatenate(([0], ends)).astype(np.uint32 if len(self.packed) < 2**32 else np.int64)


class Details(Mapping[str, Texts]):
    """Columns by header, each with a cell for every row of the instance, depots first.

    `roles` gives the header, or the headers, of the name, the address, the phone and the notes. Without it, a column
    that is called just so has that role.
    """

    def __init__(
        self,
        columns: Mapping[str, Iterable[object]] | None = None,
        roles: Mapping[str, str | Sequence[str]] | None = None,
    ) -> None:
        self._columns = {_text(header): Texts.of(cells) for header, cells in dict(columns or {}).items()}
        if not roles:
            roles = {header.lower(): header for header in self if header.lower() in ROLES}
        self.roles = {role: (some,) if isinstance(some, str) else tuple(some) for role, some in roles.items() if some}
        for role, headers in self.roles.items():
            if role not in ROLES:
                raise InputError(f"the role of a column of details is one of {', '.join(ROLES)}, not {role!r}")
            if missing := [header for header in headers if header not in self]:
                raise InputError(f"the {role} is said to be in {missing[0]!r}, which is no column of the details")
        longest = (int(np.diff(column.offsets).max(initial=1)) - 1 for column in self.values())
        _check_size(dict(zip(self, longest, strict=True)))

    def __getitem__(self, header: str) -> Texts:
        return self._columns[header]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"Details({list(self)}, roles={self.roles})"

    def of_row(self, row: int) -> dict[str, str]:
        return {header: column[row] for header, column in self.items()}

    def in_role(self, role: str, rows: Ints) -> list[str]:
        """The name, say, of each of `rows`; empty where there is none."""
        columns = [self[header].at(rows) for header in self.roles.get(role, ())] or [[""] * len(rows)]
        return columns[0] if len(columns) == 1 else [joined(role, cells) for cells in zip(*columns, strict=True)]


@dataclass(frozen=True)
class Unplaced:
    """A stop with no position. It has no row in the instance, and every plan leaves it unserved."""

    id: str
    demand: float = 0.0
    details: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", str(self.id))
        object.__setattr__(self, "details", row_of_details(self.details))
        if len(self.id) > MAX_ID_LENGTH:
            raise InputError(f"an id is longer than the limit of {MAX_ID_LENGTH:,} characters")
        if not 0 <= self.demand <= MAX_MAGNITUDE:
            raise InputError(f"stop {self.id} has a demand of {self.demand:g}; it must be from 0 to {MAX_MAGNITUDE:g}")


def joined(role: str, cells: Iterable[str]) -> str:
    """The cells of the columns that share a role, such as a street and a town, as one text."""
    return {"name": " ", "notes": "\n"}.get(role, ", ").join(filter(None, cells))


def row_of_details(cells: Mapping[Any, object]) -> dict[str, str]:
    """The details of one vehicle or one stop, as text."""
    if not isinstance(cells, Mapping):
        raise InputError("the details of a vehicle or of one stop must be a dict from header to text")
    texts = {_text(header): _text(cell) for header, cell in cells.items()}
    _check_size({header: len(text.encode()) for header, text in texts.items()})
    return texts


def _text(cell: object) -> str:
    if cell is None or (isinstance(cell, float) and np.isnan(cell)):
        return ""
    return str(cell).replace("\0", "\ufffd").encode(errors="replace").decode()


def _check_size(longest_cells: Mapping[str, int]) -> None:
    if len(longest_cells) > MAX_DETAIL_COLUMNS:
        raise LimitError(f"{len(longest_cells):,} columns of details is over the limit of {MAX_DETAIL_COLUMNS:,}")
    for header, length in longest_cells.items():
        if len(header) > MAX_ID_LENGTH:
            raise LimitError(f"a header is longer than the limit of {MAX_ID_LENGTH:,} characters")
        if length > MAX_DETAIL_LENGTH:
            raise LimitError(f"a cell under {header!r} is longer than the limit of {MAX_DETAIL_LENGTH:,} bytes")

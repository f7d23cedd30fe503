"""What a workbook's tables are made of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from corc_core.arrays import Ints, no_indices

TEXT, GENERAL = "@", "General"


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, with NaN or infinity for a blank; or, in the format `TEXT`, strings. The `printed` come first."""

    title: str
    values: np.ndarray
    format: str = GENERAL
    width: float = 8
    wraps: bool = False
    printed: bool = True

    def padded(self, rows: int) -> "Column":
        blank = "" if self.format == TEXT else np.nan
        return replace(self, values=np.pad(self.values, (0, rows - len(self.values)), constant_values=blank))


def text_column(title: str, texts: Sequence[str] | np.ndarray, widest: int = 40) -> Column:
    """As wide as its texts, within reason."""
    return Column(title, np.asarray(texts, object), TEXT, min(1.1 * max(map(len, texts), default=0) + 2, widest))


@dataclass(frozen=True, eq=False)
class Table:
    """`groups` are the rows at which a route begins: those are set off, and begin a page."""

    columns: list[Column]
    groups: Ints = field(default_factory=no_indices)

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def parts(self, most_rows: int) -> Iterator["Table"]:
        """At least one, cut between groups where that can be done."""
        start = 0
        while True:
            end = min(start + most_rows, len(self))
            cuts = self.groups[(self.groups > start) & (self.groups <= end)]
            end = int(cuts[-1]) if end < len(self) and len(cuts) else end
            groups = self.groups[(self.groups >= start) & (self.groups < end)] - start
            yield Table([replace(column, values=column.values[start:end]) for column in self.columns], groups)
            if (start := end) == len(self):
                return

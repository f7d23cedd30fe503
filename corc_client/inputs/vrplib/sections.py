"""The values of VRPLIB keywords: one for all, or a line for each node or vehicle."""

import math
from collections.abc import Callable

import numpy as np

from corc_client.inputs.files.numbers import check_range
from corc_client.inputs.files.source import Source
from corc_client.inputs.vrplib.blocks import Block
from corc_core.arrays import Floats, Ints
from corc_core.limits import MAX_MAGNITUDE

Blocks = dict[str, Block]


class NumberedSections:
    """Sections with a line for each node or vehicle, in any order, all numbered from 1 or all from 0."""

    def __init__(self, size: int, item: str, size_keyword: str) -> None:
        self.size, self.item, self.size_keyword = size, item, size_keyword
        self.first: int | None = None

    def read(
        self, block: Block, what: str, width: int = 1, low: float = 0, high: float = MAX_MAGNITUDE
    ) -> tuple[Floats, Callable[[int], int]]:
        """The values by number, and a way to find the line of each."""
        table = block.table(width + 1)
        order = self._order(block, table[:, 0])
        check_range(block.source, what, table[:, 1:], block.line_of_row, low, high)
        return table[order, 1:], lambda index: block.line_of_row(int(order[index]))

    def column(self, blocks: Blocks, keyword: str, what: str) -> Floats | None:
        """From the section of this name, or else from the keyword that gives one value for all."""
        if section := blocks.get(f"{keyword}_SECTION"):
            return self.read(section, what)[0].ravel()
        return np.full(self.size, amount(blocks, keyword, 0)) if keyword in blocks else None

    def lists(self, block: Block) -> list[tuple[int, Floats]]:
        """A section whose lines differ in length: by number, the line and its other values."""
        rows = list(block.ragged_rows())
        order = self._order(block, np.array([values[0] for _, values in rows]))
        return [(rows[row][0], rows[row][1][1:]) for row in order.tolist()]

    def positions(self, block: Block, numbers: Floats, line_of: Callable[[int], int]) -> Ints:
        """Where the items with these numbers stand, from 0."""
        first = 1 if self.first is None else self.first
        last = first + self.size - 1
        if (wrong := (numbers < first) | (numbers > last) | (numbers != np.floor(numbers))).any():
            index = int(wrong.argmax())
            cause = f"the {self.item} number {numbers[index]:.12g} is not one of {first} to {last}"
            raise block.source.error(cause, line_of(index))
        return (numbers - first).astype(np.int64)

    def _order(self, block: Block, numbers: Floats) -> Ints:
        source = block.source
        if len(numbers) != self.size:
            cause = f"{block.keyword} has {len(numbers):,} lines, but {self.size_keyword} is {self.size:,}"
            hint = "; a line is missing or the file is cut off" if len(numbers) < self.size else ""
            raise source.error(cause + hint, block.last_line)
        if self.first is None:
            self.first = 0 if numbers.min() == 0 and numbers.max() == self.size - 1 else 1
        order = np.argsort(self.positions(block, numbers, block.line_of_row), kind="stable")
        if len(repeats := order[1:][np.diff(numbers[order]) == 0]):
            row = int(repeats.min())
            raise source.error(f"{self.item} {numbers[row]:.0f} is repeated in {block.keyword}", block.line_of_row(row))
        return order


def required(source: Source, blocks: Blocks, keyword: str) -> Block:
    """The block of this keyword, or an error that names it."""
    if keyword not in blocks:
        last = max(blocks.values(), key=lambda block: block.line)
        hint = "" if "EOF" in blocks else "; it may be cut off"
        raise source.error(f"the file ends without a {keyword}{hint}", last.last_line)
    return blocks[keyword]


def amount(blocks: Blocks, keyword: str, default: float) -> float:
    """A keyword's one number."""
    if (block := blocks.get(keyword)) is None:
        return default
    value = block.number()
    if keyword.endswith(("DISTANCE", "DURATION")) and (value == 0 or value > MAX_MAGNITUDE):
        return math.inf  # Both are in use for "no limit".
    if keyword == "CAPACITY" and value == 0:
        raise block.source.error("CAPACITY must be above 0", block.line)
    check_range(block.source, keyword, np.array([value]), lambda _: block.line)
    return value

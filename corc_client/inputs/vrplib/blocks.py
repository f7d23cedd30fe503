"""The syntax of VRPLIB files: keywords, each with a value or a section of numbers."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from corc_client.inputs.files.decoding import read_ascii
from corc_client.inputs.files.numbers import NumberReader, plain_row
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.matrices.no_road import WORDS
from corc_core.arrays import Floats

MAX_KEYWORDS, LONGEST_KEYWORD = 10_000, 200
# A line that starts with a word, other than one that stands for a number.
_KEYWORD = rb"[ \t]*(?=[A-Za-z])(?!(?i:nan|inf|infinity|null|none|na)\b)(\w+)[ \t]*[:=]?"
_FIRST_KEYWORD, _NEXT_KEYWORD = re.compile(_KEYWORD), re.compile(b"\n" + _KEYWORD)
_COMMENT = re.compile(rb"#[^\n]*")
_BLANK = re.compile(rb"\s")
# Read as Latin-1, these further bytes are blank too.
_CONTENT = re.compile(rb"^[ \t\r\v\f\x1c-\x1f\x85\xa0]*[^\s\x1c-\x1f\x85\xa0#]", re.MULTILINE)
_CHUNK_BYTES = 2**22


@dataclass(frozen=True)
class Block:
    """A keyword on `line`, and what follows it up to the next one: `data[start:end]`."""

    source: Source
    keyword: str
    line: int
    data: bytes
    start: int
    end: int

    @property
    def is_section(self) -> bool:
        return self.keyword.endswith("_SECTION")

    @property
    def text(self) -> str:
        return self.data[self.start : self.end].decode(errors="replace").strip().split("\n")[0].strip(' \t"')

    @property
    def word(self) -> str:
        return self.text.partition("#")[0].strip().upper()

    @property
    def last_line(self) -> int:
        end = self.end
        while end > self.start and self.data[end - 1 : end].isspace():
            end -= 1
        return self.line + self.data.count(b"\n", self.start, end)

    def number(self) -> float:
        rows = list(islice(self.rows(), 2))
        if len(rows) > 1:
            raise self.source.error(f"these numbers follow {self.keyword}, outside any section", rows[1][0])
        cell = " ".join(rows[0][1]) if rows else ""
        return float(self._reader().column(f"{self.keyword} value", [cell], [self.line])[0])

    def count(self) -> int:
        value = self.number()
        if value < 1 or not value.is_integer():
            raise self.source.error(f"{self.keyword} must be a whole number from 1, not {value:g}", self.line)
        return int(value)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for line, text in enumerate(io.BytesIO(self.data[self.start : self.end]), self.line):
            if words := text.partition(b"#")[0].decode("latin-1").split():
                yield line, words

    def line_of_row(self, row: int) -> int:
        return next(islice(self.rows(), row, None), (self.line,))[0]

    def line_of_value(self, position: int) -> int:
        for line, words in self.rows():
            position -= len(words)
            if position < 0:
                return line
        return self.line

    def table(self, width: int) -> Floats:
        """A section with `width` numbers on each line."""
        body = self.data[self.start : self.end]
        if not _CONTENT.search(body):
            return np.empty((0, width))
        try:
            values = np.loadtxt(io.BytesIO(body), ndmin=2, encoding="latin-1")
            if values.shape[1] == width and np.isfinite(values).all():
                return values
        except ValueError:
            pass
        cells, lines = [], []
        for line, words in self.rows():
            if len(words) != width:
                found = shown(" ".join(words))
                raise self.source.error(f"each line of {self.keyword} needs {width} numbers, not {found}", line)
            cells += words
            lines += [line] * width
        return self._reader().column(f"{self.keyword} value", cells, lines).reshape(-1, width)

    def ragged_rows(self) -> Iterator[tuple[int, Floats]]:
        """The numbers on each line of a section whose lines differ in length."""
        reader = self._reader()
        for line, words in self.rows():
            yield line, reader.column(f"{self.keyword} value", words, [line] * len(words))

    def chunks(self) -> Iterator[Floats]:
        """A section's numbers, whatever its line breaks, a few megabytes at a time."""
        data, start, end = self.data, self.start, self.end
        if data.find(b"#", start, end) >= 0:
            data = _COMMENT.sub(b"", data[start:end])
            start, end = 0, len(data)
        done = 0
        while start < end:
            blank = _BLANK.search(data, min(start + _CHUNK_BYTES, end), end)
            stop = blank.end() if blank else end
            values = self._numbers(data[start:stop].decode("latin-1").replace("\n", " "), done)
            yield values
            start, done = stop, done + len(values)

    def _numbers(self, text: str, done: int) -> Floats:
        if not text.strip():
            return np.empty(0)
        try:
            return plain_row(text, None)
        except ValueError:
            pass
        values = []
        for position, word in enumerate(text.split(), done):
            try:
                values.append(np.inf if word.lower() in WORDS else float(word.replace("_", "?")))
            except ValueError:
                cause = f"the {self.keyword} value {shown(word)} is not a number"
                raise self.source.error(cause, self.line_of_value(position)) from None
        return np.array(values)

    def _reader(self) -> NumberReader:
        # The format prescribes a decimal point, as a comma-separated file implies one.
        return NumberReader(self.source, ",")


def read_blocks(source: Source) -> dict[str, Block]:
    data = read_ascii(source)
    matches = [first] if (first := _FIRST_KEYWORD.match(data)) else []
    matches += islice(_NEXT_KEYWORD.finditer(data), MAX_KEYWORDS)
    if not matches or len(matches) >= MAX_KEYWORDS:
        raise source.error("this is not a VRPLIB file, with keywords such as DIMENSION and sections of numbers", 1)
    if stray := _CONTENT.search(data, 0, matches[0].start()):
        raise source.error("expected a keyword such as NAME or DIMENSION", data.count(b"\n", 0, stray.end()) + 1)
    blocks: dict[str, Block] = {}
    line, counted = 1, 0
    for match, end in zip(matches, [*(later.start() for later in matches[1:]), len(data)], strict=True):
        line += data.count(b"\n", counted, match.end())
        counted = match.end()
        block = Block(source, match[1][:LONGEST_KEYWORD].decode().upper(), line, data, match.end(), end)
        if "EOF" in blocks and (block.is_section or data[counted - 1 : counted] == b":"):
            raise source.error(f"{block.keyword} comes after EOF; move EOF to the end", line)
        if "EOF" in blocks:
            continue
        earlier = blocks.setdefault(block.keyword, block)
        if earlier is not block and block.keyword != "COMMENT" and (block.is_section or earlier.text != block.text):
            raise source.error(f"{block.keyword} was already given on line {earlier.line}", line)
    return blocks


def check_ending(source: Source, blocks: dict[str, Block]) -> None:
    """Counts reveal most truncation; this is for a cut inside the last number or between sections."""
    if "EOF" in blocks:
        return
    last = max(blocks.values(), key=lambda block: block.line)
    if "DEPOT_SECTION" not in blocks and not last.data[-1:].isspace():
        raise source.error(
            "the file stops in mid-line with no DEPOT_SECTION or EOF, so it looks cut off", last.last_line
        )
    if "DEPOT_SECTION" not in blocks or (last.keyword != "DEPOT_SECTION" and not last.data[-1:].isspace()):
        source.warn("the file ends without EOF; check that it is not cut off", last.last_line)

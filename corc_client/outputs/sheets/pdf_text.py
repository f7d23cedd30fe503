"""Text on paper: the font, the letters that it lacks, and the breaking of lines."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from corc_client.outputs.style import INK, MUTED_INK

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
STAND_IN = "\ufffd"


class Style(NamedTuple):
    font: str = REGULAR
    size: float = 8.5
    colour: str = INK

    @property
    def leading(self) -> float:
        return 1.3 * self.size

    def width_of(self, text: str) -> float:
        return pdfmetrics.stringWidth(text, self.font, self.size)


PLAIN, STRONG, SMALL = Style(), Style(BOLD, 9), Style(REGULAR, 7.5, MUTED_INK)


@cache
def _glyphs() -> frozenset[str]:
    """Loads the fonts, which come with matplotlib. Returns the letters that both have."""
    folder = resources.files("matplotlib") / "mpl-data" / "fonts" / "ttf"
    fonts = [TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    shared = map(chr, set.intersection(*(set(font.face.charToGlyph) for font in fonts)))
    # Letters are set one by one from the left, which would spell Hebrew and Arabic backwards.
    return frozenset(letter for letter in shared if unicodedata.bidirectional(letter) not in ("R", "AL"))


class Typesetter:
    """Keeps the letters that it could not print, in `missing`."""

    def __init__(self) -> None:
        self._glyphs = _glyphs()
        self.missing: dict[str, None] = {}

    def lines(self, text: str, style: Style, width: float) -> Iterator[str]:
        """A word that is wider than a line is cut."""
        for paragraph in text.splitlines():
            line = ""
            for word in map(self._printable, unicodedata.normalize("NFC", paragraph).split()):
                if line and style.width_of(f"{line} {word}") <= width:
                    line += f" {word}"
                    continue
                yield from filter(None, [line])
                *whole, line = _cut(word, style, width)
                yield from whole
            yield from filter(None, [line])

    def one_line(self, text: str, style: Style, width: float) -> str:
        """For a text that stands in full elsewhere."""
        first, *more = [*self.lines(" ".join(text.split()), style, width - style.size)] or [""]
        return first + "…" * bool(more)

    def _printable(self, word: str) -> str:
        if word.isascii() and word.isprintable():
            return word
        # Marks of direction, joiners and soft hyphens are no letters, and show nowhere.
        letters = [letter for letter in word if unicodedata.category(letter) != "Cf"]
        self.missing |= dict.fromkeys(letter for letter in letters if letter not in self._glyphs)
        return "".join(letter if letter in self._glyphs else STAND_IN for letter in letters)


def _cut(word: str, style: Style, width: float) -> list[str]:
    if style.width_of(word) <= width:
        return [word]
    pieces, room = [""], width
    for letter in word:
        if (room := room - style.width_of(letter)) < 0 and pieces[-1]:
            pieces.append("")
            room = width - style.width_of(letter)
        pieces[-1] += letter
    return pieces

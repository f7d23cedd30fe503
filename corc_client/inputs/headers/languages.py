"""The data files of this package, and the normal form in which their words are compared."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

DATA_DIRECTORY = Path(__file__).parent
LANGUAGES = sorted(
    (path.stem for path in DATA_DIRECTORY.glob("languages/*.toml")), key=lambda name: (name != "en", name)
)
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_PLAIN_LETTERS = str.maketrans({"ł": "l", "\u0131": "i", "œ": "oe"} | dict.fromkeys(map(chr, range(0x300, 0x370))))
_WORD = re.compile(r"[^\W_]+")


@cache
def load_directory(name: str) -> dict[str, dict[str, Any]]:
    """Parse each TOML file in the directory `name`, by its stem."""
    paths = sorted((DATA_DIRECTORY / name).glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text("utf-8")) for path in paths}


@cache
def load_section(language: str, section: str) -> dict[str, list[str]]:
    """Parse one table of a language's file. Start-up needs only the small ones."""
    text = (DATA_DIRECTORY / "languages" / f"{language}.toml").read_text("utf-8")
    body = f"\n{text}".partition(f"\n[{section}]")[2]
    return tomllib.loads(body.partition("\n[")[0])


def list_entries(section: str, *keys: str) -> Iterator[tuple[str, str]]:
    """Yield (key, word) for `section` of every language, or only for its `keys`."""
    for language in LANGUAGES:
        for key, words in load_section(language, section).items():
            yield from ((key, word) for word in words if not keys or key in keys)


def words_of(text: str) -> list[str]:
    """Split `text` into lower-case words without accents: "ReadyTime (é)" gives ready, time and e."""
    text = _CAMEL_CASE.sub(" ", text[:200]).casefold()
    return _WORD.findall(text if text.isascii() else unicodedata.normalize("NFKD", text).translate(_PLAIN_LETTERS))


def key_of(text: str) -> str:
    """Strip `text` of its case, accents and punctuation."""
    return "".join(words_of(text))

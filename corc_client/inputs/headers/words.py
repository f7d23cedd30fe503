"""A header as a sequence of concepts, in each language that can read it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from corc_client.inputs.headers.languages import LANGUAGES, key_of, list_entries, load_section, words_of
from corc_client.inputs.headers.units import NOTATIONS, UNITS, Unit

__all__ = ["Heading", "Reading", "Token", "detect_language", "key_of", "words_of"]

MAX_ENDING_LENGTH = 4
MAX_PHRASE_WORDS = 5
MAX_COMPOUND_LENGTH = 40
_NUMBER_SIGN = re.compile(r"\bn\.?[º°]|\bno\.|№|#(?! ?\d)", re.IGNORECASE)
_PRICE_PER = re.compile(r"(?:[€$£]|\b(?:eur|usd|gbp|chf|pln)) ?/", re.IGNORECASE)
_ELISION = re.compile(r"\b(?:[dl]|dell|all)['\u2019](?=\w)|['\u2019]s\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Token(NamedTuple):
    """A word or a phrase, with the concepts that it may stand for. An unknown word has none."""

    text: str
    concepts: frozenset[str]
    is_native: bool = False


Reading = tuple[Token, ...]


class Lexicon:
    """The words of one language. `fallback` supplies those that it lacks."""

    def __init__(self, language: str, fallback: "Lexicon | None") -> None:
        self._fallback, grammar = fallback, load_section(language, "grammar")
        self._links = ("", *map(key_of, grammar.get("links", ())))
        self._negating_endings = tuple(map(key_of, grammar.get("negating_endings", ())))
        # By the words of a phrase, joined with spaces. A stem keeps its *.
        self._entries: dict[str, list[str]] = defaultdict(list)
        self._phrase_stems: set[str] = set()
        for concept, phrases in load_section(language, "words").items():
            for phrase in phrases:
                parts = [(split_words(part), part.endswith("*")) for part in re.split(r"(?<=\*)", phrase)]
                words = [w + "*" * (is_stem and i == len(ws)) for ws, is_stem in parts for i, w in enumerate(ws, 1)]
                self._entries[" ".join(words)].append(concept)
                self._phrase_stems.update(words if len(words) > 1 else ())
        self._parts: set[str] = {*self._entries, *(fallback._parts if fallback else (*UNITS, *NOTATIONS))}

    def tokenize(self, words: list[str]) -> Reading:
        """Match the longest phrase first, then single words, then the parts of compounds."""
        tokens: list[Token] = []
        start = 0
        while start < len(words):
            ends = range(min(len(words), start + MAX_PHRASE_WORDS), start, -1)
            end, found = next(((e, own) for e in ends if (own := self._look_up(words[start:e]))), (start + 1, []))
            word, start = words[start], end
            tokens += found or self._split_compound(word) or [Token(word, frozenset())]
        return tuple(_disambiguate(token, index, len(tokens)) for index, token in enumerate(tokens))

    def _look_up(self, words: list[str], *, with_stems: bool = True) -> list[Token]:
        text = "".join(words)
        concepts = self._entries.get(" ".join(words))
        inherited = self._fallback._look_up(words, with_stems=False) if self._fallback and not concepts else []
        if with_stems and not (concepts or inherited):
            concepts = self._find_stem(words)
        if inherited and not concepts:
            return [Token(token.text, token.concepts) for token in inherited]
        own = {concept for concept in concepts or () if "+" not in concept}
        if concepts and not own:
            return [Token(words[-1], frozenset([part]), True) for part in concepts[0].split("+")]
        own |= {f"{UNITS[text].measure}_unit"} if text in UNITS else {"notation"} if text in NOTATIONS else set()
        own |= {text} if len(text) == 1 and text.isdecimal() else set()
        return [Token(text, frozenset(own), bool(concepts))] if own else []

    def _find_stem(self, words: list[str]) -> list[str] | None:
        phrases = [""]
        for word in words:
            cuts = range(len(word), max(len(word) - MAX_ENDING_LENGTH, 2) - 1, -1)
            stems = (word[:cut] + "*" for cut in cuts if not word[cut:].endswith(self._negating_endings))
            forms = [form for form in (word, *stems) if len(words) == 1 or form in self._phrase_stems]
            phrases = [f"{phrase} {form}" for phrase in phrases for form in forms]
            if not phrases:
                return None
        return next(filter(None, (self._entries.get(phrase[1:]) for phrase in phrases)), None)

    def _split_compound(self, word: str) -> list[Token]:
        """The fewest listed words that make up `word`. Only its first and last part may be under 3 letters."""
        splits: dict[int, list[Token]] = {0: []}
        for start in range(len(word) if 3 < len(word) <= MAX_COMPOUND_LENGTH else 0):
            for end in range(start + 1, len(word) + 1) if start in splits else ():
                part, is_last = word[start:end], end == len(word)
                if part not in self._parts or (len(part) < 3 and start and not is_last):
                    continue
                found = self._look_up([part], with_stems=False) if len(part) > 1 or part in "xy" else []
                if found and (len(part) > 2 or "filler" not in found[0].concepts):
                    for after in (end + len(link) for link in self._links if word.startswith(link, end)):
                        splits[after] = min(splits.get(after) or splits[start] + found, splits[start] + found, key=len)
        return splits.get(len(word), [])


def _disambiguate(token: Token, index: int, count: int) -> Token:
    """Only a final "no" is a number, and a leading "min" or "second" is no unit."""
    concepts = token.concepts
    if "not" in concepts and len(concepts) > 1:
        concepts = concepts - {"not"} if index == count - 1 and "number" in concepts else frozenset(["not"])
    if index == 0 and count > 1 and concepts & {"min", "2"}:
        concepts -= {"time_unit"}
    return token._replace(concepts=concepts)


def split_words(text: str) -> list[str]:
    """`words_of`, with digits apart from letters except in a unit such as m3."""
    words = words_of(_ELISION.sub(" ", _NUMBER_SIGN.sub(" nr ", _PRICE_PER.sub(" price per ", text[:200]))))
    parts = ([w] if w.isalpha() or w in UNITS or w in NOTATIONS else re.findall(r"\d+|\D+", w) for w in words)
    return [part for own in parts for part in own]


@cache
def get_lexicon(name: str) -> Lexicon:
    """Index the words of the language `name`, on first use."""
    return Lexicon(name, None if name == "en" else get_lexicon("en"))


@lru_cache(10_000)
def read_in_language(text: str, language: str) -> Reading:
    """Tokenize the header `text`, without a template's remark such as "(optional)"."""
    remarks = {key_of(word) for _, word in list_entries("grammar", "remarks")} if "(" in text else ()
    text = _BRACKETS.sub(lambda found: " " if key_of(found[1]) in remarks else found[0], text[:200])
    return get_lexicon(language).tokenize(split_words(text))


def _is_complete(reading: Reading) -> bool:
    return all(token.concepts for token in reading)


def detect_language(headers: Sequence[str]) -> str:
    """The language that has all the words of the most `headers`. English headers need no other to be indexed."""
    if all(_is_complete(read_in_language(header, "en")) for header in headers):
        return "en"

    def count_headers(language: str) -> int:
        readings = (read_in_language(header, language) for header in headers)
        return sum(_is_complete(each) and any(token.is_native for token in each) for each in readings)

    return max(LANGUAGES, key=count_headers)


@dataclass(frozen=True)
class Heading:
    """A column's header. `stated_unit` comes from a row of units, or from the cells. `language` is its table's."""

    text: str
    stated_unit: str = ""
    language: str = "en"

    @cached_property
    def readings(self) -> list[Reading]:
        """In the table's language and in English, or failing those in the languages that leave the fewest words."""
        readings = [read_in_language(self.text, name) for name in (self.language, "en")]
        for name in () if any(map(_is_complete, readings)) else LANGUAGES:
            reading = read_in_language(self.text, name)
            # A filler alone does not select a language.
            readings += [reading] * any(token.is_native and "filler" not in token.concepts for token in reading)
        unknown_counts = {each: sum(not token.concepts for token in each) for each in readings}
        return [each for each, count in unknown_counts.items() if count == min(unknown_counts.values())]

    @property
    def tokens(self) -> Reading:
        """The likeliest reading."""
        return self.readings[0]

    @cached_property
    def concepts(self) -> frozenset[str]:
        """Every concept that `tokens` may stand for."""
        return frozenset().union(*(token.concepts for token in self.tokens))

    @cached_property
    def unit(self) -> Unit | None:
        """The last one named."""
        tokens = reversed((*self.tokens, *read_in_language(self.stated_unit, "en")))
        return next((UNITS[t.text] for t in tokens if any(each.endswith("_unit") for each in t.concepts)), None)

    def unit_of(self, measure: str) -> Unit | None:
        """The unit, if it measures this."""
        return self.unit if self.unit and self.unit.measure == measure else None

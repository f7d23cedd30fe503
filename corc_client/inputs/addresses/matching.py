"""Tells the street, the number and the town apart in an address, by what the gazetteer knows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import OSA
from rapidfuzz.process import extract

from corc_client.inputs.addresses.areas import AreaParser
from corc_client.inputs.addresses.gazetteer import Gazetteer, House, Street
from corc_client.inputs.addresses.spelling import (
    LETTERS_FOR_A_SLIP,
    Name,
    house_number,
    name_of,
    parts_of,
    split_bilingual_name,
    town_key,
    words_of,
)
from corc_client.inputs.addresses.streets import Found, Match, NamedStreets
from corc_client.inputs.addresses.towns import Towns

Key = tuple[str, str]
MAX_WORDS = 40


class _Reading(NamedTuple):
    """One way to cut an address up."""

    name: Name
    numbers: list[str]
    rest: list[list[str]]  # the parts after the street
    before: list[list[str]]


class Matcher:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._towns, self._labels = Towns(gazetteer), dict[Key, str]()
        self._areas = AreaParser(self._towns)
        self._houses, self._ways = defaultdict[Key, list[House]](list), defaultdict[Key, list[Street]](list)
        self._by_letters, self._by_stem = defaultdict[str, set[Key]](set), defaultdict[str, set[Key]](set)
        for cached in ("_enter", "_streets", "_similar", "find"):
            setattr(self, cached, cache(getattr(self, cached)))
        for way in gazetteer.streets:
            for key in {self._enter(half) for name in way.names for half in split_bilingual_name(name)}:
                self._ways[key].append(way)
        for house in gazetteer.houses:
            for name in split_bilingual_name(house.street):
                self._houses[self._enter(name)].append(house)
        self._letters, self._stems = list(self._by_letters), list(self._by_stem)
        numbers = sorted(house_number(house.number) or 0 for house in gazetteer.houses)
        self._highest = max(500, 2 * numbers[len(numbers) * 99 // 100] if numbers else 0)

    def find(self, address: str) -> Found:
        parts = parts_of(address)
        readings = list(self._readings(parts)) if sum(map(len, parts)) <= MAX_WORDS else []
        # A reading with a number comes before one without, in which a town may pass for a street.
        for some in ([each for each in readings if each.numbers], [each for each in readings if not each.numbers]):
            for is_exact in (True, False):
                for reading in some:
                    if keys := self._same(reading.name) if is_exact else self._similar(reading.name):
                        return self._placed(address, reading, keys, is_exact)
        return Found(Match.NONE)

    def _enter(self, label: str) -> Key:
        name = name_of(*words_of(label))
        self._labels.setdefault(name.key, label)
        self._by_letters[name.letters].add(name.key)
        self._by_stem[name.stem].add(name.key)
        return name.key

    def _streets(self, key: Key) -> NamedStreets:
        ways = self._ways.get(key, [])
        # Houses name their street in one language, and its ways in several.
        keys = {key, *(self._enter(label) for way in ways for label in way.names[:1])}
        houses = [house for each in sorted(keys) for house in self._houses.get(each, ())]
        return NamedStreets(self._labels[key], houses, ways, self._towns, self._highest)

    def _readings(self, parts: list[list[str]]) -> Iterator[_Reading]:
        """A street's name starts and ends at a comma, a number or a town: a part of a name is another street's."""
        for index, words in enumerate(parts):
            is_number = [house_number(word) is not None for word in words]
            starts = [0, *(at + 1 for at in range(len(words) - 1) if is_number[at])]
            ends = [
                at for at in range(len(words), 0, -1) if at == len(words) or is_number[at] or self._is_area(words[at:])
            ]
            for start, end in ((start, end) for start in starts for end in ends if not all(is_number[start:end])):
                before, rest = [*parts[:index], words[:start]], [words[end:], *parts[index + 1 :]]
                before, rest = ([part for part in some if part] for some in (before, rest))
                numbers, name = list[str](), name_of(*words[start:end])
                follows = bool(rest) and house_number(rest[0][0]) is not None
                if follows and not start and (end < len(words) or (len(rest[0]) == 1 and not self._is_area(rest[0]))):
                    numbers, rest = _forms(rest[0][0], 0), [rest[0][1:], *rest[1:]]
                elif before and house_number(before[-1][-1]) is not None and (start or len(before[-1]) == 1):
                    numbers, before = _forms(before[-1][-1], -1), [*before[:-1], before[-1][:-1]]
                if numbers or not (index and self._is_area(words[start:])):
                    yield _Reading(name, numbers, [part for part in rest if part], [part for part in before if part])

    def _is_area(self, words: list[str]) -> bool:
        keys = (town_key(words[:end]) for end in range(1, len(words) + 1))
        return any(key in self._towns or self._towns.has_postcode(key) for key in keys)

    def _same(self, name: Name) -> set[Key]:
        return {name.key} if name.key in self._labels else self._by_letters.get(name.letters, set())

    def _similar(self, name: Name) -> set[Key]:
        """Those with the fewest slips. Another kind of street, or another number in its name, is no slip."""
        if not name.kinds and len(name.stem) >= LETTERS_FOR_A_SLIP and name.stem in self._by_stem:
            return self._by_stem[name.stem]
        found = defaultdict[int, set[Key]](set)
        for text, choices, index in (
            (name.stem, self._stems, self._by_stem),
            (name.letters, self._letters, self._by_letters),
        ):
            for other, slips, _ in extract(text, choices, scorer=OSA.distance, score_cutoff=2, limit=None):
                for stem, kinds in index[other] if _digits(text) == _digits(other) else ():
                    is_swap = sorted(text) == sorted(other)
                    # A slip may also have unmade a word such as Road.
                    is_garbled = index is self._by_letters and set(name.kinds.split()) < set(kinds.split())
                    allowed = max(len(stem) // LETTERS_FOR_A_SLIP, is_swap, is_garbled and stem in name.letters)
                    if slips <= allowed and (
                        kinds == name.kinds or is_garbled or (is_swap and slips == 1 and index is self._by_letters)
                    ):
                        found[slips].add((stem, kinds))
        return found[min(found)] if found else set()

    def _placed(self, address: str, reading: _Reading, keys: set[Key], is_exact: bool) -> Found:
        area, is_spelt_right = self._areas.parse(address, reading.before, reading.rest)
        if area is None:
            return Found(Match.NONE)
        tried = [self._streets(key).find(reading.numbers, area) for key in sorted(keys)]
        tried = [each for each in tried if each.match in (Match.EXACT, Match.CORRECTED)] or [
            e for e in tried if e.match != Match.NONE
        ]
        if len({each.lon_lat for each in tried}) > 1:
            return Found(Match.AMBIGUOUS, " or ".join(each.address for each in tried[:4]))
        if tried and tried[0].match == Match.EXACT and not (is_exact and is_spelt_right):
            return tried[0]._replace(match=Match.CORRECTED)
        return tried[0] if tried else Found(Match.NONE)


def _forms(number: str, house: int) -> list[str]:
    """As typed, then the house alone: a flat is written after it in 12/3 Gasse, and before it in 3/12 High Street."""
    return list(dict.fromkeys([number, re.split("[/-]", number)[house if "/" in number else 0]]))


def _digits(text: str) -> list[str]:
    return list(filter(str.isdigit, text))

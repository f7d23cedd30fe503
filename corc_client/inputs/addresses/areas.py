"""Parses what an address says besides its street and number: towns, postcodes, states and countries."""

import re
from functools import cache

from rapidfuzz.distance import OSA
from rapidfuzz.process import extract

from corc_client.inputs.addresses.postcodes import Postcode, find_postcodes
from corc_client.inputs.addresses.regions import STATE_ADDRESS_COUNTRIES, Codes, get_region_codes, select_countries
from corc_client.inputs.addresses.spelling import LETTERS_FOR_A_SLIP, town_key, words_of
from corc_client.inputs.addresses.streets import Area
from corc_client.inputs.addresses.towns import Towns

Parts = list[list[str]]
_COUNTY_PREFIXES = ("co", "county")


class AreaParser:
    def __init__(self, towns: Towns) -> None:
        self._towns, self._find_similar_town = towns, cache(self._search_similar_town)

    def parse(self, address: str, before: Parts, after: Parts) -> tuple[Area | None, bool]:
        """From the parts `before` and `after` the street. None if the address lies in a town that the map lacks.

        Also returns whether the town is spelt correctly.
        """
        towns, postcodes, unknown_parts, has_boundary = self._classify_words(before, after)
        names = [key for words in unknown_parts if len(key := town_key([w for w in words if w.isalpha()])) > 2]
        codes = [word for words in unknown_parts for word in words if re.fullmatch(r"\d{4,6}(-\d+)?", word)]
        guessed = [] if towns else list(filter(None, map(self._find_similar_town, names)))
        is_elsewhere = (names and self._towns) or any(map(self._towns.is_foreign_postcode, codes))
        is_located = bool(towns or guessed or postcodes)
        if is_elsewhere and not is_located:
            return None, False
        area = Area(
            towns=tuple(reversed(towns or guessed)),
            postcode=next(iter(postcodes), ""),
            stated_postcodes=self._find_stated_postcodes(address, before, after),
            regions=self._find_regions(after),
            is_boundary_only=has_boundary and not is_located,
        )
        return area, not guessed

    def _classify_words(self, before: Parts, after: Parts) -> tuple[list[str], list[str], Parts, bool]:
        """The map's towns and postcodes, the unknown words `after` the street, and whether a boundary is named."""
        towns, postcodes, unknown_parts, has_boundary = list[str](), list[str](), list[list[str]](), False
        if (whole := town_key([word for part in after for word in part if word.isalpha()])) in self._towns:
            towns, after = [whole], [[word for part in after for word in part if not word.isalpha()]]
        for words, is_after in (*((part, False) for part in before), *((part, True) for part in after)):
            unknown, start = list[str](), 0
            while start < len(words):
                ends = range(len(words), start, -1)
                if not (end := next((end for end in ends if self._is_known(town_key(words[start:end]))), 0)):
                    unknown.append(words[start])
                    start += 1
                    continue
                if self._towns.has_postcode(key := town_key(words[start:end])):
                    postcodes.append(key)
                elif key in self._towns and (is_after or end - start == len(words)):
                    towns.append(key)
                has_boundary |= is_after and key in self._towns.boundaries
                start = end
            unknown_parts += [unknown] * is_after
        return towns, postcodes, unknown_parts, has_boundary

    def _is_known(self, key: str) -> bool:
        towns = self._towns
        if key in towns or towns.has_postcode(key) or key in towns.regions or key in towns.boundaries:
            return True
        # The United Kingdom's countries are subdivisions in ISO 3166. A short word may be a code only by chance.
        is_country = len(key) > 3 and bool(select_countries(get_region_codes(key)))
        return is_country or key in ("usa", "england", "scotland", "wales")

    def _find_stated_postcodes(self, address: str, before: Parts, after: Parts) -> tuple[Postcode, ...]:
        """Before the street, a postcode counts only alone or beside a town."""
        names = (town_key([word for word in part if word.isalpha()]) for part in before)
        parts = [*(part for part, name in zip(before, names, strict=True) if not name or name in self._towns), *after]
        text = " ".join(word for part in parts for word in part)
        return tuple(each for each in find_postcodes(address) if f" {' '.join(words_of(each.text))} " in f" {text} ")

    def _find_regions(self, after: Parts) -> tuple[Codes, ...]:
        """The states and countries that follow the town, each with all its readings."""
        regions, has_town = list[Codes](), False
        for words in map(_remove_postcode_words, after):
            town_end = max(
                (
                    end
                    for end in range(len(words) + 1)
                    for start in range(end)
                    if town_key(words[start:end]) in self._towns
                ),
                default=0,
            )
            words = words[town_end:]
            codes = _parse_regions(words[len(words) > 1 and words[0] in _COUNTY_PREFIXES :])
            has_town |= bool(town_end)
            regions += [each for each in codes if has_town or self._is_unambiguous(town_key(words), each)]
            has_town |= bool(words)
        return tuple(regions)

    def _is_unambiguous(self, key: str, codes: Codes) -> bool:
        """With no town before it, a state's name may be a town that the map lacks, and a code may be a flat."""
        if len(key) <= 3:
            return any("-" in code and code[:2] in STATE_ADDRESS_COUNTRIES for code in codes)
        return key in self._towns.regions or bool(select_countries(codes))

    def _search_similar_town(self, key: str) -> str:
        close = extract(key, self._towns.keys, scorer=OSA.distance, score_cutoff=1, limit=None)
        is_unique = len({self._towns.get_own_keys(other) for other, _, _ in close}) == 1
        return close[0][0] if is_unique and len(key) >= LETTERS_FOR_A_SLIP else ""


def _remove_postcode_words(words: list[str]) -> list[str]:
    """Without numbers, and without the letters of a postcode such as `NE1 4AB` or `1012 NH`."""
    return [
        word
        for previous, word, following in zip(["", *words], words, [*words[1:], ""], strict=False)
        if word.isalpha()
        and not (len(word) <= 2 and re.fullmatch(r"\d{1,2}[a-z]?", following))
        and not (len(word) <= 2 and re.fullmatch(r"\d{1,4}", previous))
    ]


def _parse_regions(words: list[str]) -> list[Codes]:
    """A state, a country or both. Empty if `words` hold anything else, so that `in the yard` is not Indiana."""
    for end in range(len(words), 0, -1):
        if first := get_region_codes(town_key(words[:end])):
            if end == len(words):
                return [first]
            if countries := select_countries(get_region_codes(town_key(words[end:]))):
                return [first, countries]
    return []

"""States and countries as ISO 3166 codes, and whether an address contradicts those of a house."""

import gettext
from collections import defaultdict
from functools import cache, cached_property

import numpy as np
import pycountry
from scipy.spatial import cKDTree

from corc_client.inputs.addresses.gazetteer import Gazetteer
from corc_client.inputs.addresses.spelling import key_of_town, split_bilingual_name
from corc_core.arrays import Floats
from corc_core.travel.distances import points_on_earth

Codes = frozenset[str]

# In metres. A house with no state or country is judged by those that are tagged within this distance.
NEIGHBOUR_RADIUS = 10_000
# Addresses in these countries name the state, so its name or code is recognised on a map of any country.
STATE_ADDRESS_COUNTRIES = {"US", "CA", "AU", "BR"}
_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl", "pl", "cs", "sv", "da", "nb_NO", "fi", "hu", "ro", "tr", "ru")
_ALIASES = {
    "uk": "GB",
    "greatbritain": "GB",
    "holland": "NL",
    "russia": "RU",
    "fl": "LI",
    "nrw": "DE-NW",
    "ao": "IT-23",
}


@cache
def _load_codes_by_name() -> dict[str, Codes]:
    """A subdivision maps to its top-level one, so that a province agrees with the region that contains it."""
    codes = defaultdict[str, set[str]](set, {name: {code} for name, code in _ALIASES.items()})
    locales = [gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [each], fallback=True) for each in _LANGUAGES]
    for country in pycountry.countries:
        names = [getattr(country, key, country.name) for key in ("name", "common_name", "official_name")]
        for name in {country.alpha_2, country.alpha_3, *names, *(each.gettext(n) for each in locales for n in names)}:
            codes[key_of_town(name)].add(country.alpha_2)
    english = gettext.translation("iso3166-2", pycountry.LOCALES_DIR, ["en"], fallback=True)
    for subdivision in pycountry.subdivisions:
        top_level, suffix = subdivision, subdivision.code.partition("-")[2]
        while top_level.parent_code:
            top_level = top_level.parent
        names = [subdivision.code, subdivision.name.partition(" [")[0], english.gettext(subdivision.name)]
        for name in {*names, *[suffix] * (suffix.isalpha() and len(suffix) > 1)}:
            codes[key_of_town(name)].add(top_level.code)
    return {name: frozenset(own) for name, own in codes.items() if len(name) > 1}


def get_region_codes(key: str) -> Codes:
    """Every country (`CA`) and state (`US-CA`) that the name or code with this town key may stand for."""
    return _load_codes_by_name().get(key, frozenset())


def select_countries(codes: Codes) -> Codes:
    return frozenset(code for code in codes if "-" not in code)


@cache
def _resolve_tags(state: str, country: str) -> Codes:
    """The codes of a house's state and country."""
    countries = select_countries(get_region_codes(key_of_town(country)))
    named = {code for name in split_bilingual_name(state) for code in get_region_codes(key_of_town(name))}
    states = {code for code in named if "-" in code and code[:2] in (countries or STATE_ADDRESS_COUNTRIES)}
    if not (states or countries):
        states = {code for code in named if "-" in code}
    return frozenset({*countries, *states, *(code[:2] for code in states)})


class RegionIndex:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._gazetteer = gazetteer

    def contradicts(self, stated: tuple[Codes, ...], state: str, country: str, point: Floats) -> bool:
        """Whether any of the `stated` regions excludes a house at `point` with these tags."""
        known = _resolve_tags(state, country)
        if known == (countries := select_countries(known)):
            nearby = {code for code, tree in self._trees.items() if tree.query(point)[0] <= NEIGHBOUR_RADIUS}
            # Extracts cut boundaries open, so a region that no house names may be anywhere on the map.
            nearby |= self._boundaries - self._trees.keys() if nearby else self._boundaries
            known |= {code for code in nearby if not countries or code[:2] in countries}
        return bool(known) and any(_is_excluded(codes, known) for codes in stated)

    @cached_property
    def _boundaries(self) -> set[str]:
        codes = {code for each in self._gazetteer.boundary_codes for code in get_region_codes(key_of_town(each))}
        codes = {code for code in codes if any(each[:2] == code[:2] for each in self._gazetteer.boundary_codes)}
        return codes | {code[:2] for code in codes}

    @cached_property
    def _trees(self) -> dict[str, cKDTree]:
        positions = defaultdict[str, list[tuple[float, float]]](list)
        for house in self._gazetteer.houses:
            for code in _resolve_tags(house.state, house.country):
                positions[code].append((house.lon, house.lat))
        return {code: cKDTree(points_on_earth(np.array(lon_lat))) for code, lon_lat in positions.items()}


def _is_excluded(readings: Codes, known: Codes) -> bool:
    """Whether no reading of one name fits the `known` countries and states."""
    relevant = {
        code for code in readings if "-" not in code or code[:2] in known or code[:2] in STATE_ADDRESS_COUNTRIES
    }
    countries_without_state = select_countries(known) - {code[:2] for code in known if "-" in code}
    return bool(relevant) and not any(code in known or code[:2] in countries_without_state for code in relevant)

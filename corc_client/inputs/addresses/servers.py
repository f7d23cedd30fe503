"""Validates a geocoding server's answers against the address, by the same rules as a map's houses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from corc_client.inputs.addresses.gazetteer import Gazetteer, House, Settlement, Street
from corc_client.inputs.addresses.matching import MAX_WORDS, Matcher
from corc_client.inputs.addresses.server_client import Answer, GeocoderClient
from corc_client.inputs.addresses.spelling import key_of_town, numbers_in, split_bilingual_name, words_of
from corc_client.inputs.addresses.streets import Found, Match

_STREET_KEYS = ("road", "street", "pedestrian", "square", "footway", "path")
_TOWN_KEYS = ("city", "town", "village", "municipality")
_DISTRICT_KEYS = ("suburb", "district", "city_district", "borough", "quarter", "neighbourhood", "locality", "hamlet")
# What may stand in an address instead of a street.
_PLACE_KEYS = ("place", "isolated_dwelling", "farm", "city_block", "residential", "name", *_DISTRICT_KEYS, *_TOWN_KEYS)
_BUILDING_KEYS = ("house_name", "building", "place", "isolated_dwelling", "farm")
# Those of Photon's public server.
_PHOTON_LANGUAGES = ("en", "de", "fr")
# Countries in which a street may have official names in several languages.
_MULTILINGUAL_COUNTRIES = {"be", "by", "ca", "ch", "es", "fi", "gb", "ie", "it", "kz", "lu", "ua"}

Translations = dict[str, list[str]]


class Geocoder:
    def __init__(self, url: str, kind: str | None) -> None:
        self._client = GeocoderClient(url, kind)

    def find(self, address: str) -> Found:
        if not 0 < len(words_of(address)) <= MAX_WORDS:
            return Found(Match.NONE)
        answers, translations = self._client.search(address), defaultdict[str, list[str]](list)
        found = Matcher(_build_gazetteer(answers, translations)).find(address)
        candidates = [answer for answer in answers if _may_be_translated(answer, address)]
        if found.match == Match.NONE and candidates:
            for name, other_names in self._fetch_translations(address, candidates):
                translations[name] += other_names
                if (found := Matcher(_build_gazetteer(answers, translations)).find(address)).match != Match.NONE:
                    break
        return found

    def _fetch_translations(self, address: str, answers: list[Answer]) -> Iterator[tuple[str, list[str]]]:
        """Names in `answers` with their forms in other languages. Each request is made only when it is needed."""
        for language in _PHOTON_LANGUAGES if self._client.kind == "photon" else ("en",):
            translated = {(each.lon, each.lat): each.parts for each in self._client.search(address, language)}
            for answer in answers:
                parts = translated.get((answer.lon, answer.lat), {})
                for key in (*_STREET_KEYS, *_PLACE_KEYS):
                    if answer.parts.get(key) and parts.get(key) and parts[key] != answer.parts[key]:
                        yield answer.parts[key], [parts[key]]
        if self._client.kind == "nominatim":
            town, street = (_get_first(answers[0], keys) for keys in (_TOWN_KEYS, _STREET_KEYS))
            for name, context in ((town, _get_first(answers[0], ["country"])), (street, town)):
                query = ", ".join(filter(None, (name, context)))
                for result in self._client.search(query, with_names=True) if name else ():
                    if name in result.names:
                        yield name, result.names


def _may_be_translated(answer: Answer, address: str) -> bool:
    """Whether `answer` may be `address` in another language, which is worth further requests."""
    numbers = numbers_in(_get_house_number(answer))
    if numbers and not {each.rstrip("abcdefgh") for each in numbers} & {
        w.rstrip("abcdefgh") for w in words_of(address)
    }:
        return False
    towns = split_bilingual_name(_get_first(answer, _TOWN_KEYS))
    names_town = any(key_of_town(town) in key_of_town(address) for town in towns)
    return not names_town or _get_country_code(answer).lower() in _MULTILINGUAL_COUNTRIES


def _build_gazetteer(answers: list[Answer], translations: Translations) -> Gazetteer:
    gazetteer = Gazetteer()
    for answer in answers:
        lon, lat, number = answer.lon, answer.lat, _get_house_number(answer)
        town, district, postcode = (_get_first(answer, keys) for keys in (_TOWN_KEYS, _DISTRICT_KEYS, ["postcode"]))
        state = _get_first(answer, ("ISO3166-2-lvl4", "state", "province"))
        country = _get_country_code(answer) or _get_first(answer, ["country"])
        gazetteer.regions += _get_all(answer, ("county", "state_district", "province", "state", "country"))
        for name in _get_all(answer, (*_TOWN_KEYS, *_DISTRICT_KEYS)):
            gazetteer.settlements.append(Settlement([name, *translations.get(name, ())], "suburb", lon, lat))
        for name in _get_street_names(answer):
            for street in dict.fromkeys([name, *translations.get(name, ())]):
                gazetteer.houses.append(
                    House(street, number, town, district, postcode, lon, lat, False, state, country)
                )
                gazetteer.streets += [Street([street], [(lon, lat)])] * (not number)
    return gazetteer


def _get_street_names(answer: Answer) -> list[str]:
    """The names that may precede the town in its address: its street's, a place's, or a building's."""
    streets = _get_all(answer, _STREET_KEYS)[:1]
    if _get_house_number(answer):
        return streets or _get_all(answer, _PLACE_KEYS)
    if answer.parts.get("type") in ("street", "house"):  # Photon puts the object's own name in `name`.
        return _get_all(answer, ["name"]) or streets
    return streets + _get_all(answer, _BUILDING_KEYS)


def _get_house_number(answer: Answer) -> str:
    return _get_first(answer, ("house_number", "housenumber"))


def _get_country_code(answer: Answer) -> str:
    return _get_first(answer, ("country_code", "countrycode"))


def _get_all(answer: Answer, keys: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(str(answer.parts[key]) for key in keys if answer.parts.get(key)))


def _get_first(answer: Answer, keys: Iterable[str]) -> str:
    return next(iter(_get_all(answer, keys)), "")

"""The many ways to write one street, town or house number, each brought to one."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from anyascii import anyascii

# One slip is put right in a name of this many letters, and two in one of twice as many. A shorter one may only have
# two letters swapped, since Bergweg and Burgweg are different streets.
LETTERS_FOR_A_SLIP = 6
# Each line is one word. Lines merge where a short form stands for two words, as `pl` does.
_KINDS = """str strasse straat strada
st street
r rua rue
av ave avenue avenida avda avinguda
rd road
ln lane
ct court
blvd bd boul boulevard bulevar
pl place platz plaza plaats plein plac plaza pza placa praca pc pca pr piazza pzza
sq square
tv trav travessa
lg lgo largo
c cl calle carrer
v via
vle viale
cso corso
ch chem chemin
imp impasse
rte route
all allee alameda al aleja aleje
estr est estrada
ul ulica ulitsa
prosp prospekt
per pereulok
dr drive
hwy highway
pkwy parkway
ter terr terrace
cres crescent
gdns gardens
cir circle
g gasse gatan gata gade
weg
n north
s south
e east
w west
ne northeast
nw northwest
se southeast
sw southwest"""
_TITLES = """st saint sankt sint
sta santa
sto santo
ste sainte
s sao san
dr doctor doktor doutor docteur
prof professor professeur
gen gal general
d dom dona
eng engenheiro
mt mount
1 first
2 second
3 third
4 fourth
5 fifth"""
KINDS = {word: line.split()[0] for line in _KINDS.splitlines() for word in line.split()}
_SHORT = {word: line.split()[0] for line in _TITLES.splitlines() for word in line.split()} | KINDS
_JOINED_KIND = re.compile(r"(.{3,}?)(strasse|straat|str|platz|plein|pl|gasse|gatan|gade|allee|weg)")
_LINKS = {"de", "da", "do", "das", "dos", "del", "della", "di", "du", "des", "la", "le", "les", "l", "o", "the", "of"}
_WORD = re.compile(r"\d+(?:st|nd|rd|th)\b|\d+[a-z]?(?:[/-]\d+[a-z]?)*\b|\d+|[a-z]+")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)$")
_UMLAUT = re.compile(r"(?<=[aou])e")
_NUMBER = re.compile(r"(\d{1,6})[a-z]*(?:[/-]\w+)*")
# A flat, a floor or a side of the landing, with its number before or after it.
_FLAT = re.compile(
    r"(?:\b(?:apt|apto|appt|app|apartment|apartamento|appartement|flat|unit|suite|ste(?=\W*\d)|room|floor|fl|whg|wohnung"
    r"|top|stiege|piso|loja|sala|lok|kv|bus|bte)\b\.?\s*(?:no\.?\s*)?#?|#)\s*(?:\d[\w-]*|[a-z]\d*)\b"
    r"|\b\d{1,2}(?:\.|o|st|nd|rd|th|e|er|eme)\.?\s*(?:og|stock|etage|floor|andar|piso|esq\w*|dto|dir\w*|izq\w*)\b"
    r"|\b(?:ground floor|eg|hinterhaus|esq|dto|r/c)\b"
)
_NUMBER_SIGN = re.compile(r"\b(?:no|nr|num|n|ndeg)\b\.?\s*o?\s*(?=\d+[a-z]?\s*(?:,|$))")
_SUFFIX = re.compile(r"(?<=\d) ?(bis|ter)\b|(?<=\d) ([a-h])(?=\s*(?:,|$))")


class Name(NamedTuple):
    """A street's name. `key` is the same for all its short and long forms; `letters` has it as it was written."""

    stem: str
    kinds: str
    letters: str

    @property
    def key(self) -> tuple[str, str]:
        return self.stem, self.kinds


def words_of(text: str) -> list[str]:
    return _WORD.findall(to_ascii(text))


def parts_of(address: str) -> list[list[str]]:
    """The words between its commas, without the flat."""
    text = _FLAT.sub(",", re.sub(r"[;\n]| - ", ",", to_ascii(address)))
    text = _SUFFIX.sub(lambda found: (found[1] or found[2])[0], _NUMBER_SIGN.sub("", text))
    return [words for part in text.split(",") if (words := _WORD.findall(part))]


@lru_cache(100_000)
def name_of(*words: str) -> Name:
    stem, kinds = list[str](), list[str]()
    for word in words:
        for piece in joined.groups() if word not in _SHORT and (joined := _JOINED_KIND.fullmatch(word)) else (word,):
            if piece not in _LINKS:
                short = _SHORT.get(piece) or _ORDINAL.sub("", piece)
                (kinds if short in KINDS else stem).append(short)
    return Name(_plain("".join(stem)), " ".join(sorted(kinds)), _plain("".join(words)))


def town_key(words: list[str]) -> str:
    """Also of a postcode."""
    return _plain("".join(_SHORT.get(word, word) if len(words) > 1 and word[0] == "s" else word for word in words))


@cache
def key_of_town(name: str) -> str:
    return town_key(words_of(name))


@lru_cache(100_000)
def split_bilingual_name(name: str) -> tuple[str, ...]:
    """`name`, and each half of one such as `Rue Neuve - Nieuwstraat` or `Biel/Bienne`."""
    halves = re.split(r" [-\u2013] | ?/ ?", name)
    is_bilingual = len(halves) > 1 and all(len(half) > 3 for half in halves)
    return (name, *halves) if is_bilingual else (name,)


def house_number(word: str) -> int | None:
    """The 12 of 12a or 12-14."""
    return int(found[1]) if (found := _NUMBER.fullmatch(word)) and not _ORDINAL.search(word) else None


def numbers_in(mapped: str) -> list[str]:
    """Every number that a house is mapped with, as in `12;14` or `12-16`."""
    numbers = ["".join(words) for words in parts_of(mapped)]
    for text in numbers[:]:
        if (ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", text)) and 0 < (span := int(ends[2]) - int(ends[1])) <= 20:
            numbers += map(str, range(int(ends[1]), int(ends[2]) + 1, 1 if span % 2 else 2))
        elif "/" in text:  # A Czech house goes by either half.
            numbers += [f"~{half}" for half in text.split("/")]
    return numbers


def to_ascii(text: str) -> str:
    return re.sub(r"'s\b", "s", anyascii(text).lower())


def _plain(text: str) -> str:
    return _UMLAUT.sub("", text).replace("-", "")

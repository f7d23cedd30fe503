"""How a header is matched to a role."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from corc_client.inputs.headers.languages import DATA_DIRECTORY, key_of
from corc_client.inputs.headers.words import Heading, Reading

BY_WORDS = 1_000
"""The rank of a match by one of a role's `patterns`, which any of its `names` beats."""
TEXT = "text"
DEFINITIONS = tomllib.loads((DATA_DIRECTORY / "roles.toml").read_text("utf-8"))


def expand_groups(text: str) -> frozenset[str]:
    """The concepts that `text` lists, with each $group replaced by its members."""
    words = text.split()
    groups = (expand_groups(DEFINITIONS["groups"][word[1:]]) for word in words if word[0] == "$")
    return frozenset(word for word in words if word[0] != "$").union(*groups)


@dataclass(frozen=True)
class Role:
    """What a column can be for. roles.toml describes the fields."""

    name: str
    holds: str = "text"
    names: Sequence[str] = ()
    patterns: Sequence[str] | None = None
    rule: str = ""
    units: str = ""


class Match(NamedTuple):
    """`rank` is the index in the role's `names`, or `BY_WORDS`. `leftover` has the words not accounted for."""

    role: Role
    rank: int
    leftover: Reading = ()


class Pattern(NamedTuple):
    role: Role
    rank: int
    required: list[frozenset[str]]
    allowed: frozenset[str]
    is_exact: bool

    def match(self, tokens: Reading) -> Match | None:
        """Give each required part a token of its own. A negation is never accounted for twice."""
        rest = sorted(tokens, key=lambda token: len(token.concepts))
        for part in self.required:
            if (found := next((token for token in rest if token.concepts & part), None)) is None:
                return None
            rest.remove(found)
        leftover = tuple(token for token in rest if not token.concepts & self.allowed)
        return None if leftover and self.is_exact else Match(self.role, self.rank, leftover)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """One table's roles. `fillers`, `rule_words` and `record_words` are concepts, as roles.toml describes."""

    subject: str
    roles: Sequence[Role]
    essential: str
    example: str
    fillers: str = ""
    rule_words: str = ""
    record_words: str = ""
    record_patterns: Sequence[str] = ()

    @cached_property
    def by_name(self) -> dict[str, Role]:
        """Each role under its own name."""
        return {role.name: role for role in self.roles}

    def matches(self, heading: Heading) -> list[Match]:
        """The roles that account for every word of the header, likeliest first."""
        found = [match for match in _match_header(self, heading) if not match.leftover]
        return [] if any(match.role.name == TEXT for match in found) else found

    def list_proposals(self, heading: Heading) -> list[Match]:
        """The roles that account for all or some words of the header, likeliest first."""
        return [match for match in _match_header(self, heading) if match.role.name != TEXT]

    def role_of(self, header: str) -> str:
        """The name of the likeliest role, or nothing."""
        return next((match.role.name for match in self.matches(Heading(header))), "")

    def is_record(self, heading: Heading) -> bool:
        """Whether the header tells of what has happened, as `created_at` does, rather than of what must."""
        is_listed = any(match.role.name == TEXT for match in _match_header(self, heading))
        return is_listed or bool(heading.concepts & expand_groups(self.record_words))

    @cached_property
    def patterns(self) -> list[Pattern]:
        return [each for role in (Role(TEXT, names=self.record_patterns), *self.roles) for each in self._compile(role)]

    def _compile(self, role: Role) -> Iterator[Pattern]:
        units = role.units or DEFINITIONS["units"].get(role.holds, "")
        for rank, text in (*enumerate(role.names), *((BY_WORDS, each) for each in role.patterns or ())):
            required, _, optional = text.removeprefix("=").partition("?")
            parts, is_exact = list(map(expand_groups, required.split("+"))), text[0] == "="
            allowed = expand_groups(f"{optional} {units} $neutral {'' if is_exact else self.fillers}")
            # A name has one word for each part, whereas a pattern may repeat a concept.
            repeated = frozenset().union(*parts) - {"not"} if rank == BY_WORDS else frozenset()
            yield Pattern(role, rank, parts, allowed | repeated, is_exact)


@lru_cache(10_000)
def _match_header(vocabulary: Vocabulary, heading: Heading) -> list[Match]:
    """The best match of each role. A role's own name is always complete."""
    key, found = key_of(heading.text), list[tuple[int, Match]]()
    for role in vocabulary.roles:
        if role.name.replace("_", "") == key and (role.names or role.patterns is not None):
            found.append((-1, Match(role, 0)))
    for index, tokens in enumerate(heading.readings):
        concepts = frozenset().union(*(token.concepts for token in tokens))
        patterns = (each for each in vocabulary.patterns if not concepts.isdisjoint(each.required[0]))
        found += [(index, match) for each in patterns if (match := each.match(tokens))]
    best: dict[str, Match] = {}
    for _, match in sorted(found, key=lambda pair: (len(pair[1].leftover), pair[0], pair[1].rank)):
        best.setdefault(match.role.name, match)
    return list(best.values())

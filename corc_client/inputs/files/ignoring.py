"""What `ignore` names."""

import re
from collections.abc import Iterable

from corc_client.inputs.files.faults import bad_option

# Each rule's name, then its other spellings.
_RULES = (
    "windows window timewindows timewindow",
    "service servicedurations serviceduration servicetimes servicetime durations",
    "setup setupdurations setupduration",
    "release releases releasetimes releasetime",
    "shifts shift",
    "max_duration",
    "breaks break",
    "costs cost",
    "speed speeds speedfactor",
    "pickups pickup backhauls",
    "skills skill",
    "priorities priority",
    "prizes prize",
    "max_stops",
    "max_distance",
    "trips maxtrips reloads",
    "shipments shipment",
    "pins pin",
    "lateness",
    "overtime",
)
RULES = tuple(names.split()[0] for names in _RULES)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold()) or name


_RULE_OF = {_key(name): _key(names.split()[0]) for names in _RULES for name in names.split()}


class Ignored:
    """Columns, keywords and rules to go on without. It remembers which were met, so that a misspelling is noticed."""

    def __init__(self, names: str | Iterable[str] = ()) -> None:
        self._names = {_key(name): name for name in map(str, [names] if isinstance(names, str) else names)}
        self._rules = {_RULE_OF[key] for key in self._names if key in _RULE_OF}
        self._met, self._found = self._names.keys() & _RULE_OF.keys(), set[str]()

    def covers(self, *names: str, rule: str = "") -> bool:
        """Whether the user named this column or keyword, or the one of `RULES` that it belongs to."""
        met = self._names.keys() & {_key(name) for name in names if name}
        self._met |= met
        return bool(met) or _key(rule) in self._rules

    def names(self, header: str) -> bool:
        """Whether the user named just this column."""
        self._found |= self._names.keys() & {_key(header)}
        return _key(header) in self._names

    @property
    def unfound(self) -> list[str]:
        return [name for key, name in self._names.items() if key not in self._found]

    def check_all_met(self) -> None:
        """Refuse a name that is no rule, and that no file had."""
        for key, name in self._names.items():
            if key not in self._met:
                raise bad_option(f"`ignore` {name!r} is no column of the input, nor one of {', '.join(RULES)}")

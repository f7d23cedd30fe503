"""The objects of a VROOM file, whose faults are named by where they stand."""

import difflib
import math
import reprlib
from collections.abc import Collection
from typing import Any

from corc_client.inputs.files.source import Source, argument, shown
from corc_core.errors import InputError
from corc_core.limits import MAX_MAGNITUDE

LARGEST_ID = 2**64 - 1
# VROOM's own end for a window that never closes.
_NEVER = 2**32 - 1


class Reporter:
    """Names each key that is not modelled once, however many objects have it."""

    def __init__(self, source: Source, *, is_request: bool = False, is_plan_mode: bool = False) -> None:
        self.source = source
        self.is_request = is_request  # whether the JSON came over HTTP, from a client of VROOM's
        self.is_plan_mode = is_plan_mode
        self._said: set[str] = set()
        self._dropped: dict[str, bool] = {}

    def is_new(self, topic: str) -> bool:
        is_new = topic not in self._said
        self._said.add(topic)
        return is_new

    def drops(self, rule: str, key: str) -> bool:
        """Whether the user goes on without a rule that CoRC models. `ignore_constraints` keeps those."""
        if key not in self._dropped:
            self._dropped[key] = self.source.options.ignored.covers(key, rule=rule)
            if self._dropped[key]:
                self.source.warn(f"going on without {rule} ({key})")
        return self._dropped[key]


class Entry:
    """One object. A key whose value is null counts as absent."""

    def __init__(self, reporter: Reporter, where: str, members: object) -> None:
        self.reporter, self.where = reporter, where
        if not isinstance(members, dict):
            raise self.error(f"expected an object in braces, not {reprlib.repr(members)}")
        self._members: dict[str, Any] = {key: value for key, value in members.items() if value is not None}

    def __contains__(self, key: str) -> bool:
        return key in self._members

    def keys(self) -> list[str]:
        return list(self._members)

    def raw(self, key: str) -> Any:
        return self._members.get(key)

    def error(self, cause: str) -> InputError:
        return self.reporter.source.error(f"{self.where}: {cause}" if self.where else cause)

    def unmodelled(self, what: str, key: str) -> None:
        """Refuse by name, unless the user goes on without it."""
        if self.reporter.is_new(what + key):
            self.reporter.source.unmodelled(f"{what} ({self._place(key)})", None, key)

    def remark(self, key: str, text: str) -> None:
        if self.reporter.is_new(text + key):
            self.reporter.source.warn(f"{self._place(key)} {text}")

    def expect(self, plain: Collection[str], rules: dict[str, str]) -> None:
        """Drop those of the `rules` that the user goes on without.

        An unknown key is dropped from a request. In a file, it passes only if it holds a text.
        """
        for key, value in list(self._members.items()):
            if key in rules and self.reporter.drops(rules[key], key):
                del self._members[key]
            elif key in rules or key in plain or value in ([], {}):
                continue
            elif self.reporter.is_request:
                del self._members[key]
            elif likely := difflib.get_close_matches(key[:60], sorted({*plain, *rules} - {*self._members}), 1, 0.8):
                self._misspelt(key, likely[0])
            elif isinstance(value, str):
                self.remark(key, "is no key of VROOM's, and is left aside")
            else:
                self.unmodelled("an unknown key", key)

    def _misspelt(self, key: str, likely: str) -> None:
        source, text = self.reporter.source, f"is no key of VROOM's here; did you mean {likely}?"
        if source.options.ignored.covers(key) or source.options.ignore_constraints:
            self.unmodelled("an unknown key", key)
        elif isinstance(self.raw(key), str):
            self.remark(key, f"{text} It is left aside")
        elif self.reporter.is_new(text + key):
            source.fault(
                f"{self._place(key)} {text} To plan without it, pass `ignore {argument(key)}`", kind="unsupported"
            )

    def identifier(self) -> int:
        if "id" not in self:
            raise self.error("there is no id")
        return self.whole("id", 0, LARGEST_ID)

    def whole(self, key: str, default: Any = 0, high: float = MAX_MAGNITUDE) -> Any:
        return self._whole(key, self._members[key], high) if key in self else default

    def wholes(self, key: str) -> list[int]:
        return [self._whole(key, value, MAX_MAGNITUDE) for value in self.items(key)]

    def text(self, key: str, default: str = "") -> str:
        if not isinstance(value := self._members.get(key, default), str):
            raise self.wrong(key, "a text", value)
        return value

    def items(self, key: str) -> list[Any]:
        if not isinstance(value := self._members.get(key, []), list):
            raise self.wrong(key, "a list", value)
        return value

    def child(self, key: str) -> "Entry":
        return Entry(self.reporter, self._place(key), self._members.get(key, {}))

    def children(self, key: str) -> list["Entry"]:
        place = self._place(key)
        return [Entry(self.reporter, f"{place}[{index}]", each) for index, each in enumerate(self.items(key))]

    def window(self, key: str, value: object) -> tuple[float, float]:
        if not isinstance(value, list) or len(value) != 2:
            raise self.wrong(key, "made of pairs [start, end]", value)
        start, end = self._whole(key, value[0], MAX_MAGNITUDE), self._whole(key, value[1], LARGEST_ID)
        if start > end:
            raise self.error(f"{key} has [{start}, {end}], which ends before it starts")
        return start, math.inf if end == _NEVER or end > MAX_MAGNITUDE else end

    def read_time_windows(self) -> list[tuple[float, float]]:
        return [self.window("time_windows", each) for each in self.items("time_windows")]

    def position(self, key: str) -> tuple[float, float] | None:
        """What follows the latitude, such as an elevation, is left aside."""
        if (value := self.raw(key)) is None:
            return None
        if not (isinstance(value, list) and len(value) >= 2 and all(map(is_number, value[:2]))):
            raise self.wrong(key, "[longitude, latitude]", value)
        return value[0], value[1]

    def wrong(self, key: str, expected: str, value: object) -> InputError:
        return self.error(f"{key} must be {expected}, not {reprlib.repr(value)}")

    def _whole(self, key: str, value: Any, high: float) -> int:
        if type(value) not in (int, float) or not 0 <= value <= high or value != int(value):
            raise self.wrong(key, f"in whole numbers from 0 to {high:g}", value)
        return int(value)

    def _place(self, key: str) -> str:
        key = key if key.isidentifier() and len(key) < 60 else shown(key)
        return f"{self.where}.{key}" if self.where else key


def is_number(value: Any) -> bool:
    """Not true or false, and of a size that a model can hold."""
    return type(value) in (int, float) and abs(value) <= MAX_MAGNITUDE

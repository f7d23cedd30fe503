"""The errors that users are meant to see."""

import re
import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, Self

FaultKind = Literal["file", "option", "value", "missing", "repeated", "ambiguous", "unsupported", "limit"]
# A message names an option by its keyword, in backticks, with any value: "pass `decimal comma`".
_OPTION = re.compile(r"`([a-z_]+)(?: ([^`]*))?`")
_SWITCHES = {
    *("ignore_constraints", "open_routes", "finish_in_window", "leave_early", "flexible_breaks", "keep_done"),
    *("fewest_vehicles", "use_all_vehicles", "include_hidden_rows", "skip_hidden_rows"),
}
_NUMERIC_OPTIONS = ("no_road", "speed", "vehicles", "max_distance", "snap_limit", "unserved_penalty")


@dataclass(frozen=True)
class Remedy:
    """An option to set, change or leave out. A `value` in capitals, such as HEADER, is for the user to fill in."""

    option: str
    value: str = ""

    @property
    def flag(self) -> str:
        """As on the command line."""
        name = "column" if self.option == "columns" else self.option.replace("_", "-")
        return f"--{name} {shlex.quote(self.value)}" if self.value else f"--{name}"

    @property
    def typed_value(self) -> object:
        """`value` in the type that the option takes in Python and in JSON, or None if there is no value."""
        if self.option in _SWITCHES:
            return True
        if self.option in ("columns", "where") and self.value:
            return dict([self.value.partition("=")[::2]])
        for number_type in (int, float) if self.option in _NUMERIC_OPTIONS else ():
            with suppress(ValueError):
                return number_type(self.value)
        return self.value or None

    @property
    def keyword(self) -> str:
        """As in Python."""
        return f"{self.option}={'' if self.typed_value is None else repr(self.typed_value)}"


def format_options(text: str, format_remedy: Callable[[Remedy], str]) -> str:
    """Replace each option in backticks by its spelling in one interface."""
    return _OPTION.sub(lambda found: format_remedy(Remedy(*found.groups(""))), text)


class Message(str):
    """A text with its options worded as keywords. `as_flags` has them worded for the command line."""

    as_flags: str
    as_written: str

    @classmethod
    def of(cls, text: str) -> Self:
        """From a text with options in backticks."""
        keywords = format_options(text, lambda remedy: remedy.keyword)
        message = cls(keywords.replace("'} columns={'", "', '"))
        message.as_flags = format_options(text, lambda remedy: remedy.flag)
        message.as_written = text
        return message


def as_flags(text: object) -> str:
    """Any warning or error, worded for the command line."""
    message = text.args[0] if isinstance(text, Exception) and text.args else text
    return message.as_flags if isinstance(message, Message) else str(text)


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input. `row` is a line in text and a row in a sheet, as `row_name` says."""

    cause: str
    kind: FaultKind = "option"
    file: str = ""
    row: int | None = None
    column: str = ""
    row_name: str = "line"

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The options that the cause names."""
        return tuple(Remedy(*found) for found in _OPTION.findall(self.cause))

    @property
    def text(self) -> str:
        """The cause with its place."""
        place = self.file + (f", {self.row_name} {self.row}" if self.row else "")
        column = f" (column {self.column[:60]!r})" if self.column and self.kind in ("value", "repeated") else ""
        return (f"{place}: " if place else "") + self.cause + column

    def __str__(self) -> str:
        return Message.of(self.text)


class CorcError(Exception):
    """Something went wrong that the message explains in full."""


class InputError(CorcError, ValueError):
    """The instance, a file or an option is wrong. The readers give what is wrong as data too, in `faults`."""

    faults: tuple[Fault, ...] = ()

    @classmethod
    def of(cls, faults: Iterable[Fault], summary: str = "") -> Self:
        """`summary` stands in for the faults' own texts."""
        listed = tuple(faults)
        error = cls(Message.of(summary or "\n".join(fault.text for fault in listed)))
        error.faults = listed
        return error


class StopError(InputError):
    """Some stops, given by their ids, are wrong together. A reader adds their rows."""

    def __init__(self, cause: str, stops: Iterable[str] = ()) -> None:
        self.stops = tuple(stops)
        super().__init__(cause + f" (stop{'s' * (len(self.stops) > 1)} {', '.join(self.stops)})" * bool(self.stops))


class LimitError(InputError):
    """The input is larger than a stated limit."""


class ServiceError(CorcError):
    """The server cannot be reached, refused the call, or the job failed."""


class RoadsError(ServiceError):
    """A job's source of roads has failed: its OSRM server is down, or its map is missing."""

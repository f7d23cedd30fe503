"""How an instance tells the time."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated

from corc_core.errors import InputError
from corc_core.model.fields import Field, Role, Unit, basic, check_fields, declared, label, supported
from corc_core.travel.distances import Speed
from corc_core.travel.traffic import Period, traffic_table

HOUR = 3600.0
DEFAULT_KM_PER_HOUR = 30.0


class TimeStyle(StrEnum):
    """How the input writes a moment, so that a plan can write it alike."""

    NUMBER = "number"
    TIME_OF_DAY = "time_of_day"
    TWELVE_HOUR = "twelve_hour"
    DATE_TIME = "date_time"


@dataclass(frozen=True)
class Clock:
    """With `in_seconds`, moments are seconds from the first day's midnight, distances metres and `speed` km/h.

    Without, time has no unit and a leg takes its length divided by `speed`. With `setup_in_window`, a window is for
    the start of set-up and not of service, as in VROOM. `traffic` repeats every day. `style` and the next three only
    say how times are written: `number_unit` is the seconds in a bare number, `first_day` an ISO date, and
    `utc_offsets` pairs a moment with the seconds ahead of UTC from then on.
    """

    in_seconds: Annotated[bool, basic()] = True
    speed: Annotated[float | None, basic(Unit.NUMBER, 1e-9, 1e9, above=True, text="the speed")] = None
    finish_in_window: Annotated[bool, supported(role=Role.MODIFIER)] = False
    leave_early: Annotated[bool, supported(role=Role.MODIFIER)] = False
    style: Annotated[TimeStyle, label(choices=tuple(TimeStyle), text="the clock's style")] = TimeStyle.NUMBER
    number_unit: Annotated[float, label(Unit.NUMBER, above=True, text="the unit of time")] = 1.0
    first_day: Annotated[str, label()] = ""
    utc_offsets: Annotated[tuple[tuple[float, float], ...], label()] = ()
    setup_in_window: Annotated[bool, supported(role=Role.MODIFIER)] = False
    flexible_breaks: Annotated[bool, supported(role=Role.MODIFIER)] = False
    traffic: Annotated[tuple[Period, ...], Field(role=Role.TRAVEL, text="in traffic")] = ()

    def __post_init__(self) -> None:
        check_fields(self, CLOCK_FIELDS)
        object.__setattr__(self, "style", TimeStyle(self.style))
        try:
            object.__setattr__(self, "traffic", tuple((float(a), float(b), float(c)) for a, b, c in self.traffic))
        except (TypeError, ValueError):
            raise InputError("traffic must be a list of (start, end, factor)") from None
        traffic_table(self.traffic, daily=self.in_seconds)
        try:
            date.fromisoformat(self.first_day or "2000-01-01")
        except ValueError:
            raise InputError(f"first_day must be a date such as 2027-03-27, not {self.first_day!r}") from None

    @property
    def travel_speed(self) -> Speed:
        if self.in_seconds:
            return Speed((self.speed or DEFAULT_KM_PER_HOUR) * 1000 / HOUR, whole_seconds=True)
        return Speed(self.speed or 1.0)


CLOCK_FIELDS = declared(Clock)

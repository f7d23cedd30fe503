"""The options about time."""

import datetime
from dataclasses import dataclass
from numbers import Real
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.in_memory import cell_text
from corc_client.inputs.headers.units import TIME_UNITS, UNITS, Unit
from corc_client.inputs.times.cells import Cells

Duration = str | float | datetime.timedelta
Shift = str | tuple[object, object]
DATE_ORDERS = ("dmy", "mdy")


@dataclass(frozen=True)
class TimeOptions:
    """Each as `read_instance` takes it."""

    speed: float | None = None
    service_duration: Duration | None = None
    shift: Shift | None = None
    max_duration: Duration | None = None
    finish_in_window: bool = False
    leave_early: bool = False
    time_unit: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    break_duration: Duration | None = None

    def __post_init__(self) -> None:
        if self.speed is not None and not (isinstance(self.speed, Real) and 1e-9 <= self.speed <= 1e9):
            raise bad_option(f"`speed` must be above 0 and at most 1e9, not {self.speed!r}")
        if self.time_unit not in (None, *TIME_UNITS):
            raise bad_option(f"`time_unit` must be one of {', '.join(TIME_UNITS)}, not {self.time_unit!r}")
        if self.date_order not in (None, *DATE_ORDERS):
            raise bad_option(f"`date_order` must be dmy or mdy, not {self.date_order!r}")

    @property
    def unit(self) -> Unit | None:
        """What bare numbers mean."""
        return UNITS[self.time_unit] if self.time_unit else None

    @property
    def zone(self) -> ZoneInfo | None:
        """The time zone of times that state no offset."""
        try:
            return ZoneInfo(self.timezone) if self.timezone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise bad_option(f"`timezone` {self.timezone!r} is unknown; name it as in Europe/Vienna") from None

    def cells(self, name: str) -> Cells | None:
        """The option as a column of one cell, so that it is read as the tables are."""
        if (value := getattr(self, name)) is None:
            return None
        text = " - ".join(map(cell_text, value)) if isinstance(value, tuple | list) else cell_text(value)

        def fault(_: int, sentence: str) -> None:
            raise bad_option(f"`{name}`: {sentence}")

        return Cells(name.replace("_", " "), [text], fault)

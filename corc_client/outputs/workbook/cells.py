"""A plan's times and distances as a spreadsheet keeps and shows them."""

from datetime import date

import numpy as np

from corc_client.outputs.figures import moments
from corc_client.outputs.figures.moments import DAY
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.style import in_metres
from corc_client.outputs.workbook.tables import GENERAL, Column
from corc_core.arrays import Floats
from corc_core.jobs.plan import Plan
from corc_core.model.clock import Clock, TimeStyle

_DAY_ZERO = date(1899, 12, 30)
# A fraction of a day cannot hold a whole minute exactly. Rounded up at this decimal, it never shows as the one before.
_DECIMALS = 9


class Cells:
    """Makes columns of moments, lengths of time and distances, each in one format throughout a workbook."""

    def __init__(self, plan: Plan) -> None:
        self._metres = in_metres(plan.instance)
        self._clock = clock = plan.instance.clock or Clock(in_seconds=False)
        span = schedule_of(plan).span if plan.instance.clock else np.empty(0)
        self._first_date = moments.first_date(clock, span) if clock.in_seconds else None
        self.first_day = moments.date_at(clock, float(span[0])) if len(span) else None
        days = moments.day_numbers(clock, span)
        self.needs_day_numbers = clock.in_seconds and not self._first_date and bool((days != 1).any())
        self._format = "h:mm AM/PM" if clock.style == TimeStyle.TWELVE_HOUR else "hh:mm"
        if self._first_date and len(set(days.tolist())) > 1:
            self._format = f"d mmm {self._format}"

    def moments(self, title: str, times: Floats) -> Column:
        """Real time cells, with their dates where those are known."""
        if not self._clock.in_seconds:
            return amounts(title, times)
        with np.errstate(invalid="ignore"):
            days = moments.on_the_wall(self._clock, times) / DAY
            days = (
                days + (self._first_date - _DAY_ZERO).days if self._first_date else np.where(days < 0, days % 1, days)
            )
        return Column(title, _rounded_up(days), self._format, len(self._format) + 3)

    def day_numbers(self, times: Floats) -> list[Column]:
        """One column where times with no date run past midnight; else none."""
        return [Column("Day", moments.day_numbers(self._clock, times), width=5)] if self.needs_day_numbers else []

    def lengths(self, title: str, times: Floats) -> Column:
        """Hours and minutes, which add up past 24 hours."""
        if not self._clock.in_seconds:
            return amounts(title, times)
        return Column(title, _rounded_up(np.rint(times) / DAY), "[h]:mm")

    def distances(self, title: str, lengths: Floats) -> Column:
        """In kilometres where the unit is known."""
        if self._metres:
            return Column(f"{title} (km)", np.round(lengths / 1000, 6), "#,##0.0", 10)
        return amounts(title, lengths)


def amounts(title: str, values: Floats) -> Column:
    """With as many decimals as they need, up to three."""
    values = np.round(values, 9)
    known = values[np.isfinite(values)]
    decimals = next((digits for digits in range(3) if np.array_equal(known, np.round(known, digits))), 3)
    largest = float(np.abs(known).max(initial=0))
    decimals = min(decimals, 2) if largest >= 100 else decimals
    shown = GENERAL if 0 < largest < 0.1 else f"#,##0.{'0' * decimals}".rstrip(".")
    return Column(title, values, shown, max(len(f"{largest:,.{decimals}f}") + 2, 8))


def _rounded_up(days: Floats) -> Floats:
    return np.ceil(days * 10**_DECIMALS) / 10**_DECIMALS

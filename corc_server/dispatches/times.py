"""The time at which a call about a dispatch takes effect."""

import math

from corc_core.dispatch.admission import MAX_DAYS_AFTER_PLAN, get_current_time
from corc_core.dispatch.dispatch import Dispatch
from corc_core.errors import InputError
from corc_core.protocol.dispatches import BEFORE_DAY
from corc_core.travel.traffic import DAY


def resolve_time(dispatch: Dispatch, at: float | None, *, is_change: bool = False) -> float | None:
    """`at`, or the server's clock if it is None. Returns None if the day has not begun.

    A dispatch's time never goes back behind that of a change, so one that is far in the future is refused.
    """
    clock = dispatch.instance.clock
    if at is None:
        now = get_current_time(dispatch) if clock else None
        return None if now is None or now < 0 else now
    if at == BEFORE_DAY:
        return None
    if not clock:
        raise InputError("`at` needs a plan with times; plan it with a `speed` or a shift")
    if not 0 <= at < math.inf:
        raise InputError(f"`at` must be a time from the start of the plan's day on, not {at:g}")
    if is_change and clock.in_seconds and at > dispatch.time_span[1] + MAX_DAYS_AFTER_PLAN * DAY:
        raise InputError(f"`at` is over {MAX_DAYS_AFTER_PLAN} days after the plan ends")
    return at

"""Lateness, overtime and traffic, in words."""

from corc_client.outputs.figures import moments
from corc_client.outputs.figures.schedule import schedule_of
from corc_client.outputs.style import counted
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance

LISTED = 5


def lateness_lines(plan: Plan) -> list[str]:
    """Who is late and who works overtime, the worst first."""
    if not (plan.lateness and (clock := plan.instance.clock)):
        return []
    schedule, instance, lines = schedule_of(plan), plan.instance, []
    for amounts, owners, name_of, noun, verb in (
        (schedule.stops["overdue"], plan.tours.stops, instance.id_of, "stop", "Late at"),
        (schedule.days["overtime"], plan.tours.vehicles, instance.fleet.name_of, "route", "Overtime on"),
    ):
        if count := int((amounts > 0).sum()):
            worst = amounts.argsort()[::-1][: min(count, LISTED)].tolist()
            each = ", ".join(f"{name_of(owners[at])} ({moments.length_for_people(clock, amounts[at])})" for at in worst)
            lines.append(f"{verb} {counted(count, noun)}: {each}{', and more' * (count > LISTED)}.")
    return lines


def traffic_lines(instance: Instance) -> list[str]:
    if not (clock := instance.clock) or not clock.traffic:
        return []

    def hour(time: float) -> str:
        return moments.hours_and_minutes(clock, round(time) % moments.DAY) if clock.in_seconds else f"{time:g}"

    return [
        "Traffic: " + ", ".join(f"{hour(a)}–{hour(b)} at {factor:.0%} speed" for a, b, factor in clock.traffic) + "."
    ]

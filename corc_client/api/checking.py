"""Judge a plan, or a plan's file, against an instance."""

import os

from corc_client.api.dispatching import Events, read_dispatch
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.records import When, read_running_record
from corc_client.inputs.solutions import read_named_solution
from corc_client.outputs.figures.doubts import IdsToo
from corc_core.dispatch.assembly import judge_plan, judge_record
from corc_core.dispatch.record import Record
from corc_core.dispatch.state import DispatchState
from corc_core.dispatch.tables import restore_dispatch
from corc_core.errors import InputError
from corc_core.evaluation.names import NUMBERS
from corc_core.jobs.matching import match_plan
from corc_core.jobs.plan import Plan
from corc_core.jobs.verdict import Verdict, verdict_on
from corc_core.model.instance import Instance
from corc_core.model.routes import Routes


def check(
    instance: Instance,
    routes: Plan | Routes | FilePath,
    *,
    events: Events = (),
    at: When = None,
    progress: str | None = None,
) -> Verdict:
    """Recompute every load, distance and time of a plan, or of a plan's file, and return the `Verdict` on it.

    Stops and vehicles are matched by id, so the plan may be another instance's. Leaving customers out is no fault.
    A plan that was replanned during its day keeps its times. With `events` or `at`, as `replan` takes them, the verdict
    is on the day as it then stands, with no replanning.
    """
    if not isinstance(routes, str | os.PathLike | Plan | Routes):
        raise InputError(f"give a Plan, what read_solution returns, or a file's path, not a {type(routes).__name__}")
    if events or at is not None:
        plan = Plan(instance, match_plan(instance, routes)[0]) if isinstance(routes, Routes) else routes
        return judge_plan(DispatchState(*read_dispatch(instance, plan, at, events, progress)).plan)
    if isinstance(routes, Plan) and routes.running and routes.instance is instance:
        return judge_plan(routes)
    if isinstance(routes, str | os.PathLike):
        record = read_running_record(routes)
    else:
        has_events = isinstance(routes, Plan) and routes.dispatch_history and routes.dispatch_history.events
        record = Record.from_plan(routes) if isinstance(routes, Plan) and (routes.running or has_events) else None
    if record and (instance.clock or record.at is None):
        return judge_record(restore_dispatch(instance, record))
    is_file = isinstance(routes, str | os.PathLike)
    tours, names = read_named_solution(routes, instance) if is_file else match_plan(instance, routes)  # type: ignore[arg-type]
    # Whoever is late must be told, so a bare number will not do.
    return verdict_on(Plan(instance, tours), IdsToo() if names is NUMBERS and instance.clock else names)

"""CoRC's Python API.

>>> import corc
>>> plan = corc.solve(corc.read_instance("examples/bakery.csv", capacity=120))
>>> corc.write_plan(plan, "plan.html")
"""

from corc_client.api.comparing import Comparison, compare
from corc_client.api.files import check, read_fleet, read_instance, read_solution, write_plan
from corc_client.api.generating import generate
from corc_client.api.geocoding import geocode
from corc_client.api.inspecting import Inspection, inspect
from corc_client.api.matrices import road_matrices
from corc_client.api.replanning import replan, suggest
from corc_client.api.solving import solve
from corc_client.connection.client import Client
from corc_client.connection.errors import ConflictError, JobFailedError
from corc_client.inputs.questions import Question, QuestionError
from corc_client.outputs.sheets.folder import write_drivers
from corc_client.outputs.vrp_file import write_instance
from corc_core.dispatch.state import StopState, StopStatus, VehicleState
from corc_core.dispatch.suggestions import Suggestion
from corc_core.errors import CorcError, InputError, LimitError, ServiceError
from corc_core.jobs.events import Event, EventType, OrderStop
from corc_core.jobs.plan import Change, Explanation, Plan, Route, UnservedCustomer, Visit
from corc_core.jobs.reason import Reason
from corc_core.jobs.status import JobState, JobStatus, WorkerStatus
from corc_core.jobs.verdict import Verdict
from corc_core.model.clock import Clock
from corc_core.model.details import Details, Unplaced
from corc_core.model.fleet import Fleet, VehicleType
from corc_core.model.instance import Instance, Profile
from corc_core.model.method import Method
from corc_core.protocol.dispatches import BEFORE_DAY, DispatchStatus, DispatchSummary, LogEntry
from corc_core.travel.roads.source import Roads

__all__ = [
    "BEFORE_DAY",
    "Change",
    "Client",
    "Clock",
    "Comparison",
    "ConflictError",
    "CorcError",
    "Details",
    "DispatchStatus",
    "DispatchSummary",
    "Event",
    "EventType",
    "Explanation",
    "Fleet",
    "InputError",
    "Inspection",
    "Instance",
    "JobFailedError",
    "JobState",
    "JobStatus",
    "LimitError",
    "LogEntry",
    "Method",
    "OrderStop",
    "Plan",
    "Profile",
    "Question",
    "QuestionError",
    "Reason",
    "Roads",
    "Route",
    "ServiceError",
    "StopState",
    "StopStatus",
    "Suggestion",
    "Unplaced",
    "UnservedCustomer",
    "VehicleState",
    "VehicleType",
    "Verdict",
    "Visit",
    "WorkerStatus",
    "check",
    "compare",
    "generate",
    "geocode",
    "inspect",
    "read_fleet",
    "read_instance",
    "read_solution",
    "replan",
    "road_matrices",
    "solve",
    "suggest",
    "write_drivers",
    "write_instance",
    "write_plan",
]

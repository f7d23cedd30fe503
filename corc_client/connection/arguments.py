"""A job's arguments are checked before the upload, where gRPC would hide the cause of a mistake."""

import os

from corc_client.inputs import read_solution
from corc_client.inputs.files.options import FilePath
from corc_client.inputs.vroom.instance import starting_routes
from corc_core.errors import InputError
from corc_core.jobs.matching import match_plan
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance
from corc_core.model.method import Method
from corc_core.model.routes import Routes

Initial = Plan | Routes | FilePath | None


def checked_arguments(instance: Instance, method: Method | None, initial: Initial) -> Routes | None:
    """Returns the routes to start from."""
    if not isinstance(instance, Instance):
        raise InputError("a job takes an Instance: use read_instance(path) or Instance.from_arrays(...)")
    if method is not None and not isinstance(method, Method):
        raise InputError(f"method must be a Method, such as Method(time_limit=60), not a {type(method).__name__}")
    if isinstance(initial, str | os.PathLike):
        return read_solution(initial, instance)
    if initial is not None and not isinstance(initial, Plan | Routes):
        raise InputError(f"initial must be a Plan, Routes or a plan file's path, not a {type(initial).__name__}")
    return starting_routes(instance) if initial is None else match_plan(instance, initial)[0]

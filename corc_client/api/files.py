"""Reading and writing from Python, with the command line's care: no input is overwritten, and no plan is lost."""

from corc_client import inputs, outputs
from corc_client.api import checking
from corc_client.api.keeping import keep_plan, whereabouts
from corc_client.api.overwriting import READ_IN_PYTHON, protecting_arguments, protecting_plans
from corc_client.api.remembered import with_remembered_answers
from corc_client.outputs.atomic import FilePath
from corc_core.errors import CorcError
from corc_core.jobs.plan import Plan

read_instance = protecting_arguments(with_remembered_answers(inputs.read_instance), "the instance")
read_fleet = protecting_arguments(with_remembered_answers(inputs.read_fleet), "the fleet")
read_solution = protecting_plans(inputs.read_solution)
check = protecting_plans(checking.check)


def write_plan(plan: Plan, path: FilePath) -> None:
    """Replace `path` in one step, in the format that its extension names. `-` is standard output.

    A file that this process has read as an input is refused. If a plan that took a search cannot be written, it is
    kept elsewhere, and the error says where.
    """
    try:
        READ_IN_PYTHON.protect_from(path, plan.instance)
        outputs.write_plan(plan, path)
    except CorcError as error:
        if plan.search.seconds and (kept := keep_plan(plan)):
            error.args = (f"{error}. {whereabouts(kept)}",)
        raise

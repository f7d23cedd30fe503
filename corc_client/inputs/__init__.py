"""Readers of instances, fleets and plans. Whatever is wrong with a file is an `InputError` that names it."""

from corc_client.inputs.fleets import read_fleet
from corc_client.inputs.instances import read_instance
from corc_client.inputs.solutions import read_solution, stated_cost

__all__ = ["read_fleet", "read_instance", "read_solution", "stated_cost"]

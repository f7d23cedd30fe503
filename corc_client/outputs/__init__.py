"""Writing a plan to a file, in the format that the file's extension names."""

from corc_client.outputs.atomic import atomic_writer
from corc_client.outputs.dispatch import EXTENSIONS, check_output, write_plan

__all__ = ["EXTENSIONS", "atomic_writer", "check_output", "write_plan"]

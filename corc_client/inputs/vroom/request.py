"""VROOM's JSON as the body of an HTTP request, whose sender can pass none of CoRC's options."""

import re
from dataclasses import replace
from typing import Any

from corc_client.inputs.files.options import ReadOptions
from corc_client.inputs.files.source import Source
from corc_client.inputs.instances import prepare_roads
from corc_client.inputs.vroom.entries import Entry, Reporter
from corc_client.inputs.vroom.instance import read_entry
from corc_client.inputs.vroom.planned_routes import PlannedRoute, read_planned_routes
from corc_client.inputs.vroom.travel import MOTOR_PROFILES, profile_of
from corc_core.errors import InputError, Message, RoadsError
from corc_core.model.instance import Instance
from corc_core.model.placing import check_placing
from corc_core.travel.roads.source import Roads

# A message's last clause, if it recommends an option: one in backticks, or the snap limit.
_OPTION_ADVICE = re.compile(r";[^;]*(`[a-z_]+[^`]*`|snap limit)[^;]*$")


class VroomRequest:
    """As in VROOM, keys that VROOM does not know are ignored. The caller handles `options`."""

    def __init__(self, body: dict[str, Any], *, is_plan_mode: bool) -> None:
        self.warnings: list[str] = []
        source = Source("request", ReadOptions(warn=self._add_warning), b"")
        problem = {key: value for key, value in body.items() if key != "options"}
        self._entry = Entry(Reporter(source, is_request=True, is_plan_mode=is_plan_mode), "", problem)
        self.has_matrices = "matrix" in self._entry or bool(self._entry.raw("matrices"))

    def _add_warning(self, warning: str) -> None:
        self.warnings.append(_OPTION_ADVICE.sub("", getattr(warning, "as_written", warning)))

    def read_instance(self, roads: Roads | None, *, allows_straight_lines: bool) -> Instance:
        """Raise `RoadsError` if the request is valid but nothing gives its travel times."""
        try:
            instance = prepare_roads(read_entry(self._entry, roads), lambda _: None)
            check_placing(instance)
        except InputError as error:
            raise _remove_option_advice(error) from None
        if roads or self.has_matrices:
            return instance
        if not allows_straight_lines:
            raise RoadsError("the request has no matrices, and this server has no map; add matrices to the request")
        for profile in map(profile_of, self._entry.children("vehicles")):
            if profile not in MOTOR_PROFILES:
                raise RoadsError(f"this server has no map for the profile {profile!r:.60}; add matrices to the request")
        return instance

    def read_planned_routes(self, instance: Instance) -> list[PlannedRoute]:
        return read_planned_routes(self._entry, instance)


def _remove_option_advice(error: InputError) -> InputError:
    text = error.args[0].as_written if isinstance(error.args[0], Message) else str(error)
    faults = [replace(fault, cause=_OPTION_ADVICE.sub("", fault.cause)) for fault in error.faults]
    return type(error).of(faults, "\n".join(_OPTION_ADVICE.sub("", line) for line in text.splitlines()))

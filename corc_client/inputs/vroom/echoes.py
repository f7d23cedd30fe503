"""What an answer in VROOM's format repeats of the problem."""

from typing import Any

from corc_client.inputs.vroom.entries import Entry
from corc_client.inputs.vroom.travel import Tables, distances_profile, profile_of


def shipment_echoes(day: Entry) -> list[dict[str, Any]]:
    """Both tasks of each shipment, which the answer lists as unassigned."""
    tasks = ((kind, each.child(kind)) for each in day.children("shipments") for kind in ("pickup", "delivery"))
    return [{"id": task.identifier(), **job_echo(task), "type": kind} for kind, task in tasks]


def _echo(entry: Entry, key: str) -> dict[str, Any]:
    given = {"location": entry.position(key), "location_index": entry.whole(f"{key}_index", None)}
    return {name: value for name, value in given.items() if value is not None}


def _description(entry: Entry) -> dict[str, Any]:
    return {"description": entry.text("description")} if entry.text("description") else {}


def job_echo(job: Entry) -> dict[str, Any]:
    return _description(job) | _echo(job, "location")


def break_echo(entry: Entry) -> dict[str, Any]:
    return _description(entry) | {"id": entry.identifier()}


def vehicle_echo(vehicle: Entry, tables: Tables) -> dict[str, Any]:
    """`distances` names the profile that has them, if the file gives any."""
    echo, profile = _description(vehicle) | {key: _echo(vehicle, key) for key in ("start", "end")}, profile_of(vehicle)
    pauses = sorted(vehicle.children("breaks"), key=lambda pause: pause.items("time_windows"))
    for number, pause in enumerate(pauses):
        echo[f"break{number or ''}"] = break_echo(pause)
    if not tables or tables.has(profile, "distances"):
        echo["distances"] = (
            distances_profile(profile) if tables.has(profile, "costs") else tables.name_in_model(profile)
        )
    return echo

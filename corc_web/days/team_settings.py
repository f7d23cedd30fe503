"""What a team keeps from day to day: its fleet, depots, mapping and options."""

import json

from corc_client.connection.app_days import AppClient
from corc_web.days.day import Day
from corc_web.days.revisions import Json, encode_json

# These options concern one export, and these columns of the fleet one day.
_DAY_OPTIONS = ("date", "where")
_DAY_ROLES = ("delay", "at_lat", "at_lon", "at_x", "at_y")


def load_team_settings(client: AppClient) -> Json:
    return {name: json.loads(content) for name, content in client.get_team_settings().items()}


def save_team_settings(before: Day, after: Day) -> None:
    """Those that an edit has changed. The fleet of a day that has begun is that day's alone."""
    if before.setup.get("is_example"):
        return
    settings = {
        name: after.setup[name]
        for name in ("fleet", "depots", "mapping", "options")
        if after.setup[name] != before.setup[name]
    }
    for name in settings.keys() & {"fleet", "depots"}:
        settings[name] = {key: value for key, value in settings[name].items() if key != "warnings"}
    if "options" in settings:
        settings["options"] = {name: value for name, value in settings["options"].items() if name not in _DAY_OPTIONS}
    if fleet := settings.pop("fleet", None):
        has_begun = after.revision.at or (after.reading.instance and after.state.at is not None)
        settings |= {} if has_begun else {"fleet": _clear_day_columns(after, fleet)}
    if settings:
        after.caller.client.put_team_settings({name: encode_json(value) for name, value in settings.items()})


def _clear_day_columns(day: Day, fleet: Json) -> Json:
    headers = {day.reading.header_of("fleet", role) for role in _DAY_ROLES}
    columns = {index for index, header in enumerate(fleet["headers"]) if header in headers}
    return fleet | {"rows": [["" if i in columns else cell for i, cell in enumerate(row)] for row in fleet["rows"]]}

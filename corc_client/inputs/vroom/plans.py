"""Plans in VROOM's JSON: an answer's routes, or the steps of a problem's vehicles."""

from typing import Any

from corc_client.inputs.files.source import Source
from corc_client.inputs.vroom.entries import Entry, Reporter
from corc_client.inputs.vroom.instance import ECHOES
from corc_core.model.instance import Instance


def is_vroom_plan(plan: dict[str, Any]) -> bool:
    """CoRC's own plans have routes, and no code."""
    routes = plan.get("routes")
    if not isinstance(routes, list):
        return "vehicles" in plan or "code" in plan
    return "code" in plan or any(isinstance(route, dict) and "steps" in route for route in routes)


def as_own_plan(source: Source, plan: dict[str, Any], instance: Instance | None) -> dict[str, Any]:
    """Its cost and routes, under the keys of CoRC's own JSON."""
    whole = Entry(Reporter(source), "", plan)
    if whole.raw("code"):
        raise whole.error(f"this is an error from VROOM, not a plan: {whole.text('error')!r:.200}")
    # An answer for an instance whose ids are not numbers has them as descriptions.
    described = instance is not None and ECHOES not in instance.annotations

    def name(entry: Entry, key: str) -> str:
        if key not in entry:
            raise entry.error(f"there is no {key}")
        return (entry.text("description") if described else "") or str(entry.whole(key, high=2**64))

    lists, key = ("routes", "vehicle") if "routes" in whole else ("vehicles", "id")
    routes = [
        {
            "vehicle": name(route, key),
            "stops": [
                name(step, "id" if "id" in step else "job")
                + f":{step.text('type')}".removesuffix(":job") * (not described)
                for step in route.children("steps")
                if step.text("type") in ("job", "pickup", "delivery")
            ],
        }
        for route in whole.children(lists)
    ]
    return {"cost": whole.child("summary").raw("cost"), "routes": routes}

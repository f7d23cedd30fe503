"""The request and response bodies of /v1/dispatches."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, RootModel

from corc_core.dispatch.state import StopState
from corc_core.dispatch.suggestions import MAX_SLOTS, Suggestion
from corc_core.jobs.events import EventType, Progress
from corc_web.bodies import Body, Cell, MethodOptions
from corc_web.callbacks.registration import CallbackUrl

TIME_DESCRIPTION = "The time now, such as 10:30. By default, the server's clock."
Time = Annotated[str | float | None, Field(description=TIME_DESCRIPTION)]
Order = dict[str, Cell] | list[dict[str, Cell]]


def _describe_event_fields() -> dict[str, Any]:
    """Events are only described here. `parse_events` checks them, and its errors name the event."""
    descriptions = {
        "event_id": "Any unique text. An event whose id is in the log already changes nothing.",
        "time": "Such as 10:30. By default, the server's clock.",
        "vehicle": "The vehicle's id.",
        "stop": "The stop's id.",
        "lat": "Of a position.",
        "lon": "Of a position.",
        "duration": "Of a delay, such as 20min.",
        "reason": "Of a failure.",
        "retry": "Whether a failed stop is tried once more. By default, true.",
        "note": "Of a completion.",
        "order": "An object with the stops table's columns, or a list of them for a shipment.",
        "target_event_id": "The event to retract.",
    }
    properties: dict[str, Any] = {name: {"description": text} for name, text in descriptions.items()}
    properties["type"] = {"enum": [each.value for each in EventType if each != EventType.BEHIND_SCHEDULE]}
    return {"properties": properties, "required": ["type"]}


EventData = Annotated[dict[str, Any], Field(json_schema_extra=_describe_event_fields())]


class EventBatch(RootModel[list[EventData]]):
    """Stored whole or not at all."""


class NewDispatch(Body):
    job_id: str
    progress: Progress = Progress.PLANNED
    callback_url: CallbackUrl = None
    eta_threshold: str | float | None = Field(
        None, description="An ETA that moves by more than this is a callback: 10min, or seconds. By default, 5min."
    )


class ReplanRequest(Body):
    at: Time = None
    options: MethodOptions = Field(default_factory=MethodOptions)


class SuggestRequest(Body):
    stop: str | int | Order | None = Field(None, description="An order's id, or the same as `order`.")
    order: Order | None = Field(None, description="One that has not been placed, with the stops table's columns.")
    at: Time = None
    slots: list[str] = Field([], max_length=MAX_SLOTS, description="Windows to price, such as 10:00-12:00.")
    vehicle: str | int | None = Field(None, description="Try only this vehicle.")
    after: str | int | None = Field(None, description="Try only the position after this stop. Empty is the first.")
    count: int = Field(3, ge=1, le=1000)


class AcceptRequest(Body):
    suggestion_id: str


class CreatedDispatch(BaseModel):
    id: str


class Revision(BaseModel):
    revision: int = Field(description="Rises with each change to the dispatch.")


class Suggestions(BaseModel):
    suggestions: list[Suggestion]


class DispatchSummary(BaseModel):
    id: str
    name: str
    owner: str
    revision: int
    progress: Progress
    created_at: float = Field(description="Seconds since 1970.")
    updated_at: float
    event_count: int


class VehicleData(BaseModel):
    status: str = Field(description="waiting, en_route, at_depot, finished or unavailable.")
    progress: Progress
    position: dict[str, float] | None = Field(description="lat and lon, or x and y.")
    load: list[float]
    stops: list[str] = Field(description="Those that are still to be served, in order.")
    finish: float | None


class DispatchData(DispatchSummary):
    at: float | None
    stops: dict[str, StopState]
    vehicles: dict[str, VehicleData]

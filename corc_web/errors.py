"""Every refusal, as data. `code` and `error` are as vroom-express has them."""

from dataclasses import asdict
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import BaseModel, Field, ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from corc_client.connection.errors import JobFailedError, RefusedError, RequestIdReusedError
from corc_client.inputs.questions import QuestionError
from corc_client.outputs.text import to_json, utf8
from corc_core.errors import CorcError, Fault, InputError, LimitError, RoadsError, ServiceError
from corc_web.remedies import SUBSTITUTES, as_json_keys

KINDS = (CorcError, ClientDisconnect, HTTPException, RequestValidationError, ValidationError)
_OF_GRPC = {"UNAUTHENTICATED": 401, "PERMISSION_DENIED": 403, "NOT_FOUND": 404, "FAILED_PRECONDITION": 409}
_OF_GRPC |= {"ABORTED": 409, "RESOURCE_EXHAUSTED": 413}
_MOST_FAULTS = 40


class Remedy(BaseModel):
    option: str
    value: str = Field(description="One in capitals is yours to fill in.")


class FaultData(BaseModel):
    cause: str
    kind: str
    file: str = Field(description="The table: its file's name, or stops, fleet or depots.")
    row: int | None = Field(description="A file's line, or the place in a list, from 1.")
    column: str
    remedies: list[Remedy]


class QuestionData(BaseModel):
    table: str = Field(description="stops, fleet or depots.")
    header: str
    proposed_role: str
    alternatives: list[str]
    reason: str
    examples: list[str]


class Refusal(BaseModel):
    code: int = Field(description="1 internal, 2 input, 3 routing, 4 too large.")
    error: str
    faults: list[FaultData]
    questions: list[QuestionData] = Field([], description="Answer each in options.mapping, as {table: {header: role}}.")


RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"model": Refusal, "description": text}
    for status, text in {
        400: "Bad input",
        401: "The token is missing or wrong",
        403: "The token, the origin or the host is not allowed",
        404: "There is no such thing, for this token",
        409: "Not in this state, or the Idempotency-Key was used for another request",
        413: "Over a limit",
        503: "The server cannot be reached",
    }.items()
}


def json_response(content: object, status: int = 200) -> Response:
    return Response(utf8(to_json(content)), status, media_type="application/json")


def fault_data(fault: Fault) -> dict[str, Any]:
    remedies = [vars(remedy) for remedy in fault.remedies if remedy.option not in SUBSTITUTES]
    return {name: getattr(fault, name) for name in FaultData.model_fields} | {"remedies": remedies}


def error_response(_: Request, error: Exception) -> Response:
    status, text, faults = _status_of(error), as_json_keys(error), getattr(error, "faults", ())
    if isinstance(error, HTTPException):
        text = error.detail
    elif isinstance(error, RequestValidationError | ValidationError):
        faults = [_fault_at(each["loc"], each["msg"]) for each in error.errors()[:_MOST_FAULTS]]
        text = "; ".join(fault.text for fault in faults)
    elif isinstance(error, RequestIdReusedError):
        text = "this Idempotency-Key was already used for a different request"
    elif status == 401:
        text = "the token is wrong"
    code = 4 if status == 413 else 3 if isinstance(error, RoadsError) else 1 if status >= 500 else 2
    content = {"code": code, "error": text, "faults": list(map(fault_data, faults))}
    if isinstance(error, QuestionError):
        content["questions"] = list(map(asdict, error.questions))
    response = json_response(content, status)
    response.headers.update(
        getattr(error, "headers", None) or {"www-authenticate": "Bearer"} if status in (401, 405) else {}
    )
    return response


def _status_of(error: Exception) -> int:
    match error:
        case HTTPException():
            return error.status_code
        case RefusedError():
            return _OF_GRPC.get(error.code, 500)
        case RequestIdReusedError():
            return 409
        case LimitError():
            return 413
        case InputError() | ClientDisconnect() | RequestValidationError() | ValidationError():
            return 400
        case JobFailedError() | RoadsError():
            return 500
    return 503 if isinstance(error, ServiceError) else 500


def _fault_at(place: tuple[Any, ...], cause: str) -> Fault:
    if len(place) > 2 and isinstance(place[1], int):
        return Fault(cause, "value", str(place[0]), place[1] + 1, str(place[2]), "row")
    return Fault(cause, "option", ".".join(map(str, place)))

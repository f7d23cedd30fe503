"""What requests may hold, generated from the tables' columns and the command line's options."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import click
from fastapi import Depends, Header, Request
from pydantic import BaseModel, ConfigDict, Field, create_model

from corc_client.cli.options import STORAGE_OPTIONS, method_options, problem_options
from corc_client.inputs.headers.vocabulary import Vocabulary
from corc_client.inputs.mapping import VOCABULARIES
from corc_core.model.method import Method

SCHEMAS: dict[str, Any] = {}
# These would have the server open a path or an address, as would every option that takes a file.
_NOT_OFFERED = ("osrm", "geocoder", "geocoder_kind", *STORAGE_OPTIONS)
_HOLDS = {
    "number": "A number.",
    "load": "An amount.",
    "count": "A whole number.",
    "flag": "Yes or no.",
    "time": "A time, such as 08:30 or 2027-03-27T08:30.",
    "window": "Two times, such as 08:00-12:00.",
    "duration": "Such as 15min or 1h30.",
    "pair": "Two coordinates.",
}
Scalar = str | int | float | bool | None
Cell = Scalar | list[Scalar | list[Scalar]]
Matrix = list[list[float | None]]
Role = dict[str, str | dict[str, str]]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _row_schema(vocabulary: Vocabulary) -> dict[str, Any]:
    """Rows are read as a table's are, so they are described here and checked there."""
    described = {role.name: {"description": _HOLDS.get(role.holds, "Text.")} for role in vocabulary.roles}
    return {
        "items": {"type": "object", "properties": described, "description": "Other keys are read as a table's headers."}
    }


def rows_field(subject: str, **more: Any) -> Any:
    return Field(json_schema_extra=_row_schema(VOCABULARIES[subject]), **more)


def _option_fields() -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for option in click.command()(problem_options(method_options(lambda: None))).params:
        if (
            isinstance(option, click.Option)
            and not isinstance(option.type, click.Path)
            and option.name not in _NOT_OFFERED
        ):
            kind: Any = {"integer": int, "float": float, "boolean": bool}.get(option.type.name, str | float)
            kind = Literal[tuple(option.type.choices)] if isinstance(option.type, click.Choice) else kind
            kind = (
                str
                if option.name in ("encoding", "separator", "timezone", "depot", "date") or "sheet" in str(option.name)
                else kind
            )
            fields[str(option.name)] = (
                (list[str] if option.multiple else kind) | None,
                Field(None, description=option.help),
            )
    own: dict[str, tuple[Any, str]] = {
        "columns": (dict[str, str | list[str]], "The headers for each role, or for each TABLE.ROLE."),
        "where": (dict[str, str | list[str]], "Plan only the rows with these values."),
        "mapping": (dict[str, dict[str, str | Role]], "By table and header, as corc inspect gives it."),
        "roads": (str, "The name of a map that the server offers, or none. The first is the default."),
        "traffic": (Annotated[str, Field(pattern="=")], "Such as 07:00-09:00=0.6,16:00-18:30=0.7."),
    }
    return fields | {name: (kind | None, Field(None, description=text)) for name, (kind, text) in own.items()}


Options: Any = create_model("Options", __base__=Body, **_option_fields())
MethodOptions: Any = create_model(
    "MethodOptions",
    __base__=Body,
    **{name: option for name, option in _option_fields().items() if name in Method.__dataclass_fields__},
)
Rows = list[dict[str, Cell]]


class Tables(Body):
    """One object for each row, with the tables' column names."""

    stops: Rows | None = rows_field("stops", default=None)
    vehicles: Rows | None = rows_field("fleet", default=None)
    depots: Rows | None = rows_field("depots", default=None)
    matrix: Matrix | None = Field(None, description="Distances, in the order of the stops. Null is no road.")
    duration_matrix: Matrix | None = Field(None, description="Travel times in seconds.")
    options: Options = Field(default_factory=Options)


def described(model: type[BaseModel], files: Mapping[str, str] | None = None, required: bool = True) -> dict[str, Any]:
    """The part of the contract for a route that takes this model as JSON or, with `files`, as an upload."""
    schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
    SCHEMAS.update(schema.pop("$defs", {}) | {model.__name__: schema})
    content: dict[str, Any] = {"application/json": {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}}
    if files:
        parts = {name: {"type": "string", "format": "binary", "description": text} for name, text in files.items()}
        parts["options"] = {"type": "string", "description": "Options, as JSON."}
        parts["callback_url"] = {"type": "string", "description": "Is called when the job ends."}
        content["multipart/form-data"] = {"schema": {"type": "object", "properties": parts, "required": ["stops"]}}
    return {"requestBody": {"required": required, "content": content}}


async def _content(request: Request) -> bytes:
    return await request.body() or b"{}"


IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any unique text. Sending the same request again with the same key creates nothing new.",
    ),
]
# Routes parse it themselves, in their threads, so that a large one holds nobody else up.
Content = Annotated[bytes, Depends(_content)]

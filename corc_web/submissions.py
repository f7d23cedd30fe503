"""The tables and options of a job as they were sent. They are stored with the job, so later calls can amend them."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from corc_client.inputs.answers import list_column_keys
from corc_client.inputs.files.faults import bad_option
from corc_client.inputs.files.source import Source, shown
from corc_client.inputs.headers.words import key_of
from corc_client.inputs.tables.table import Table
from corc_core.model.instance import Instance
from corc_core.travel.roads.source import Roads
from corc_web.callbacks.registration import split_attachment
from corc_web.reading import METHOD_OPTIONS, NO_MAP, instance_in, uploaded
from corc_web.remedies import as_json_keys

# Marks the attachments that this module wrote, and their format.
_PREFIX = b"corc-web submission 1\n"
_MATRICES = ("matrix", "duration_matrix")
_UNIFORM_FLEET = ("capacity", "vehicles", "max_distance")
# What a table or an option in a later request removes from the job's, because the two cannot be combined.
_SUPERSEDES = {
    "stops": ("sheet",),
    "include_hidden_rows": ("skip_hidden_rows",),
    "skip_hidden_rows": ("include_hidden_rows",),
    "fleet": (*_UNIFORM_FLEET, "fleet_sheet"),
    "depots": ("depot", "depots_sheet"),
    "depot": ("depots", "depots_sheet"),
    "capacity": ("fleet", "fleet_sheet"),
    "vehicles": ("fleet", "fleet_sheet"),
    "matrix": ("roads", "snap_limit", "profile", "matrix_sheet"),
    "duration_matrix": ("roads", "snap_limit", "profile", "duration_matrix_sheet"),
}
# These options have a field of the same name in `Instance`.
_INSTANCE_OPTIONS = ("fewest_vehicles", "use_all_vehicles", "balance", "change_cost", "unserved_penalty")
MAX_WARNING_COUNT, MAX_WARNING_LENGTH = 30, 500


class ReadResult(NamedTuple):
    instance: Instance
    warnings: list[str]
    headers: dict[str, list[str]]  # by table


@dataclass(frozen=True)
class Submission:
    """`tables` has the names of `read_instance`. `headers` are those that the tables had when they were read."""

    tables: dict[str, Any]
    options: dict[str, Any]
    headers: dict[str, list[str]] = field(default_factory=dict)

    def read(self, maps: Mapping[str, Roads]) -> ReadResult:
        warnings, tables = list[str](), list[Table]()
        instance = instance_in(self.tables, self.options, maps, warn=warnings.append, noting=tables)
        warnings[:0] = filter(None, map(_describe_unused_columns, tables))
        headers = {table.vocabulary.subject: list(table.header.cells) for table in tables}
        return ReadResult(instance, _limit_warnings(list(map(as_json_keys, warnings))), headers)

    def encode(self, headers: dict[str, list[str]]) -> bytes:
        """As a job's attachment. With `omit`, the tables hold columns that must not be stored, so none is."""
        tables = {
            name: None if self.options.get("omit") else _encode_table(self.tables[name]) for name in sorted(self.tables)
        }
        content = {"tables": tables, "options": self.options, "headers": headers}
        return _PREFIX + zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 1)

    @classmethod
    def decode(cls, attachment: bytes) -> "Submission | None":
        """None for a job that was not submitted over HTTP. A table that was not stored is None."""
        attachment = split_attachment(attachment)[1]
        if not attachment.startswith(_PREFIX):
            return None
        content = json.loads(zlib.decompress(attachment.removeprefix(_PREFIX)))
        tables = {name: _decode_table(table) for name, table in content["tables"].items()}
        return cls(tables, content["options"], content["headers"])


def read_stored_options(attachment: bytes) -> dict[str, Any]:
    """The options that the job's tables were read with, or none if `attachment` is not a submission."""
    stored = Submission.decode(attachment)
    return {name: value for name, value in stored.options.items() if name not in METHOD_OPTIONS} if stored else {}


def read_amended(
    original: Instance, stored: Submission | None, amendment: Submission, maps: Mapping[str, Roads], has_begun: bool
) -> ReadResult:
    """The job's instance, `original`, read again with the tables and options of `amendment`.

    An option that is None in `amendment` is removed. `stored` is None for a job that has no stored submission.
    """
    warnings = [] if stored else ["this job's options are not stored with it, so only those in this request apply"]
    stored = stored or _reconstruct_submission(original, amendment)
    given = amendment.tables | {name: value for name, value in amendment.options.items() if value is not None}
    superseded = {name for key in given for name in _SUPERSEDES.get(key, ())}
    superseded |= set(_MATRICES) if given.get("roads", NO_MAP) != NO_MAP else set()
    inherited = {"keep_done": has_begun, "roads": original.roads.map_name if original.roads else NO_MAP}
    inherited |= _drop_missing_headers(stored, amendment)
    options = {name: value for name, value in inherited.items() if name not in superseded} | amendment.options
    options = {name: value for name, value in options.items() if value is not None}
    # A fleet or depots that were read but not sent on their own are sheets of the stops' workbook.
    sheets = {name: stored.tables["stops"] for name in ("fleet", "depots") if name in stored.headers}
    tables = {name: table for name, table in (sheets | stored.tables).items() if name not in superseded}
    tables |= amendment.tables
    if "stops" in amendment.tables and "stops" not in stored.headers and options.keys().isdisjoint(_UNIFORM_FLEET):
        tables.setdefault("fleet", original.fleet)  # VRPLIB and VROOM's JSON hold their own fleet.
    if "fleet" in tables and tables["fleet"] is None:
        tables["fleet"] = original.fleet
    if missing := [name for name, table in tables.items() if table is None]:
        raise bad_option(f"this job's tables are not stored with it, so send {' and '.join(missing)} again")
    result = Submission(tables, options).read(maps)
    for name in _MATRICES:
        if "stops" in amendment.tables and name in tables and name not in amendment.tables:
            _check_matrix_applies(name, original, result.instance)
    return result._replace(instance=replace(result.instance, name=original.name), warnings=warnings + result.warnings)


def _reconstruct_submission(original: Instance, amendment: Submission) -> Submission:
    """What the instance alone tells of its submission. Options such as `service_duration` leave no trace in it."""
    if original.clock and not amendment.options.keys() - METHOD_OPTIONS:
        raise bad_option("this job's options are not stored with it, so send options, such as `speed`, with the stops")
    tables = dict.fromkeys(["stops", *(name for name in _MATRICES if getattr(original, name) is not None)])
    return Submission(tables, {name: value for name in _INSTANCE_OPTIONS if (value := getattr(original, name))})


def _drop_missing_headers(stored: Submission, amendment: Submission) -> dict[str, Any]:
    """The stored options, without the entries that name a column which only a replaced table had."""
    headers = stored.headers | {
        name: list({header for row in rows for header in row})
        for name, rows in amendment.tables.items()
        if name not in _MATRICES
    }
    keys = {name: set(map(key_of, list_column_keys(each))) for name, each in headers.items()}
    missing = {key_of(header) for each in stored.headers.values() for header in each}.difference(*keys.values())
    options = dict(stored.options)
    for name in options.keys() & {"ignore", "omit"}:
        options[name] = [header for header in options[name] if key_of(header) not in missing]
    if "columns" in options:
        listed = {role: [each] if isinstance(each, str) else each for role, each in options["columns"].items()}
        kept = {role: [header for header in each if key_of(header) not in missing] for role, each in listed.items()}
        options["columns"] = {role: each for role, each in kept.items() if each}
    if "where" in options:
        options["where"] = {each: value for each, value in options["where"].items() if key_of(each) not in missing}
    if "mapping" in options:
        options["mapping"] = {
            name: {header: role for header, role in roles.items() if key_of(header) in keys.get(name, ())}
            for name, roles in options["mapping"].items()
        }
    return options


def _check_matrix_applies(name: str, original: Instance, amended: Instance) -> None:
    """A matrix with no labels goes by position, so other stops, or another order, would get the wrong legs."""
    index_by_id = {stop: index for index, stop in enumerate(original.ids_of(np.arange(len(original.demands))))}
    indices = np.arange(len(amended.demands))
    original_indices = np.array([index_by_id.get(stop, -1) for stop in amended.ids_of(indices)])
    legs = []
    for instance, rows in ((original, original_indices), (amended, indices)):
        places = rows if instance.places is None else instance.places[rows]
        legs.append(getattr(instance, name)[np.ix_(places, places)])
    if (original_indices < 0).any() or not np.array_equal(*legs):
        raise bad_option(f"the job's {name} is for other stops, or for another order of them, so send `{name}` too")


def _describe_unused_columns(table: Table) -> str | None:
    headers = [
        shown(column.header, 40)
        for column in table.columns
        if column.header and not (column.reading or column.label or column.is_settled or column.is_derived)
    ]
    if not headers:
        return None
    return f"{table.source.path}: carried as text, and not planned for: {', '.join(headers)}"


def _limit_warnings(warnings: list[str]) -> list[str]:
    """As valid UTF-8, and within the size limit of a job's notes."""
    texts = [text.encode(errors="replace").decode()[:MAX_WARNING_LENGTH] for text in warnings[:MAX_WARNING_COUNT]]
    remaining_count = len(warnings) - len(texts)
    return [*texts, f"and {remaining_count:,} more warnings"] if remaining_count else texts


def _encode_table(table: Any) -> Any:
    if isinstance(table, Source):
        return {"name": table.path, "base64": base64.b64encode(table.data or b"").decode()}
    return table


def _decode_table(table: Any) -> Any:
    return uploaded(table["name"], base64.b64decode(table["base64"])) if isinstance(table, dict) else table

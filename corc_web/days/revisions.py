"""A day's revisions and documents, in the form in which the server stores them."""

import hashlib
import json
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any

from corc_core.dispatch.record import Record
from corc_core.jobs.plan import Explanation, Milestone, Operations, Plan, SearchRecord

Json = dict[str, Any]


@dataclass(frozen=True)
class Revision:
    """Immutable. `setup`, `plan` and `told` are the keys of documents, which revisions share."""

    number: int
    name: str
    setup: str  # the tables, the mapping and the options
    plan: str = ""
    planned_for: str = ""  # the setup that the plan was last searched for
    told: str = ""  # the plan that the drivers have
    at: str = ""  # the time of day, as it was typed
    is_searching: bool = False
    job_id: str = ""  # of the search for a first plan; the server runs any later one
    search_error: str = ""
    label: str = ""  # what made it
    before: int = 0  # the revision that undoing it brings back
    event_ids: list[str] = field(default_factory=list)  # of the events that it added, which undoing it reverses


def encode_json(content: Json) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode()


def encode_document(document: Json) -> tuple[str, bytes]:
    """Its key and its content."""
    text = encode_json(document)
    return hashlib.sha256(text).hexdigest()[:32], zlib.compress(text, 1)


def decode_document(content: bytes) -> Json:
    return json.loads(zlib.decompress(content))


def create_plan_document(record: Record, found: Plan | None = None) -> Json:
    """With what the search that `found` it has reported, which a record does not keep."""
    report = {"explanation": asdict(found.explanation), "search": asdict(found.search)} if found else {}
    return {"record": record.to_data(), **report}


def read_search_report(document: Json, unserved_ids: set[str]) -> Json:
    """As fields of a `Plan`. The explanation holds only while the same stops are unserved."""
    if not (search := document.get("search")):
        return {}
    history, operations = tuple(Milestone(*each) for each in search["history"]), Operations(**search["operations"])
    report: Json = {"search": SearchRecord(**search | {"history": history, "operations": operations})}
    if unserved_ids == document["record"]["unserved"].keys() and document["explanation"]["text"]:
        report["explanation"] = Explanation(**document["explanation"])
    return report

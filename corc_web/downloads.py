"""A plan in any of its formats, as a response."""

import contextlib
import io
import mimetypes
import tempfile
import threading
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Any

from fastapi import Path as InPath
from fastapi.responses import Response
from starlette.exceptions import HTTPException

from corc_client.outputs.dispatch import EXTENSIONS, plan_bytes
from corc_client.outputs.figures.doubts import doubts_about
from corc_client.outputs.sheets.folder import write_drivers
from corc_client.outputs.sheets.pdf_file import write_pdf
from corc_client.outputs.text import to_json, utf8
from corc_core.jobs.plan import Plan
from corc_web.remedies import as_json_keys

# Marks a warning among the notes of a job.
WARNING_PREFIX = "Warning: "
_NAMES = [*(extension[1:] for extension in EXTENSIONS), "zip"]
Extension = Annotated[str, InPath(json_schema_extra={"enum": [*_NAMES]})]
DESCRIBED: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {"*/*": {}}}}}
_TYPES = {"sol": "text/plain", "geojson": "application/geo+json", "gpx": "application/gpx+xml"}
_TYPES |= {"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
# Neither matplotlib nor ReportLab may draw in two threads at once.
_drawing = threading.Lock()


def download(plan: Plan, extension: str, vehicles: Collection[str] = ()) -> Response:
    """The sheets may be those of some `vehicles` alone."""
    if extension not in _NAMES:
        raise HTTPException(404, f"a plan comes as {', '.join(_NAMES)}")
    name = f"plan.{extension}"
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    if extension == "json" and (warnings := list_warnings(plan.search.notes, plan)):
        return create_json_response(plan, warnings, headers)
    with _drawing if extension in ("png", "pdf") else contextlib.nullcontext():
        if extension == "pdf":
            write_pdf(plan, sheets := io.BytesIO(), vehicles)
            content = sheets.getvalue()
        else:
            content = _drivers_pages(plan) if extension == "zip" else plan_bytes(plan, name)
    return Response(content, media_type=_TYPES.get(extension) or mimetypes.guess_type(name)[0], headers=headers)


def list_warnings(notes: Iterable[str], plan: Plan | None = None) -> list[str]:
    """Those among a job's `notes`, and those about its `plan`."""
    warnings = [note.removeprefix(WARNING_PREFIX) for note in notes if note.startswith(WARNING_PREFIX)]
    return warnings + (list(map(as_json_keys, doubts_about(plan))) if plan else [])


def create_json_response(plan: Plan, warnings: list[str], headers: dict[str, str] | None = None) -> Response:
    """plan.json, with `warnings` as its first member."""
    content = utf8(f'{{\n  "warnings": {to_json(warnings)},') + plan_bytes(plan, "plan.json").removeprefix(b"{")
    return Response(content, media_type="application/json", headers=headers)


def _drivers_pages(plan: Plan) -> bytes:
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        write_drivers(plan, folder)
        for path in sorted(Path(folder).iterdir()):
            archive.write(path, path.name)
    return packed.getvalue()

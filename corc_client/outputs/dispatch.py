"""Choosing a writer by a file's extension."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from corc_client.outputs.atomic import FilePath, atomic_writer, check_writable
from corc_client.outputs.csv_file import write_csv
from corc_client.outputs.geojson_file import write_geojson
from corc_client.outputs.gpx_file import write_gpx
from corc_client.outputs.html_file import write_html
from corc_client.outputs.json_file import write_json
from corc_client.outputs.sol_file import write_sol
from corc_client.outputs.vroom_file import vroom_refusal, write_vroom
from corc_core.errors import InputError
from corc_core.jobs.plan import Plan
from corc_core.model.instance import Instance


def _write_png(plan: Plan, file: BinaryIO) -> None:
    # Importing matplotlib takes longer than writing most plans.
    from corc_client.outputs.picture.png_file import write_png

    write_png(plan, file)


def _write_xlsx(plan: Plan, file: BinaryIO) -> None:
    from corc_client.outputs.workbook.xlsx_file import write_xlsx

    write_xlsx(plan, file)


def _write_pdf(plan: Plan, file: BinaryIO) -> None:
    from corc_client.outputs.sheets.pdf_file import write_pdf

    write_pdf(plan, file)


_WRITERS: dict[str, Callable[[Plan, BinaryIO], None]] = {
    ".sol": write_sol,
    ".json": write_json,
    ".csv": write_csv,
    ".xlsx": _write_xlsx,
    ".geojson": write_geojson,
    ".gpx": write_gpx,
    ".html": write_html,
    ".png": _write_png,
    ".pdf": _write_pdf,
    ".vroom.json": write_vroom,
}
EXTENSIONS = tuple(_WRITERS)


def write_plan(plan: Plan, path: FilePath) -> None:
    """Replaces `path` atomically. Raises what `check_output` does, or CorcError if the writing itself fails."""
    write = _WRITERS[_checked_extension(path, plan.instance)]
    with atomic_writer(path) as file:
        write(plan, file)


def plan_bytes(plan: Plan, name: str) -> bytes:
    """What `write_plan` would put in a file of this name."""
    _WRITERS[_checked_extension(name, plan.instance)](plan, file := io.BytesIO())
    return file.getvalue()


def check_output(path: FilePath, instance: Instance | None = None) -> None:
    """Raises InputError now if a plan for `instance` could not be written to `path` later."""
    _checked_extension(path, instance)
    check_writable(path)


def _checked_extension(path: FilePath, instance: Instance | None) -> str:
    name = os.fspath(path)
    extension = ".json" if name == "-" else Path(path).suffix.lower()
    if name.lower().endswith(".vroom.json"):
        extension = ".vroom.json"
        if instance is not None and (cause := vroom_refusal(instance)):
            raise InputError(f"cannot write {name}: {cause}")
    if extension not in _WRITERS:
        cause = "it names a folder; give a file that ends" if os.path.isdir(path) else "the name must end"
        raise InputError(f"cannot write {name}: {cause} in {', '.join(EXTENSIONS[:-1])} or {EXTENSIONS[-1]}")
    if extension == ".gpx" and instance is not None and not instance.geographic:
        raise InputError(f"cannot write {name}: GPX needs latitudes and longitudes, and this instance has none")
    if extension == ".geojson" and instance is not None and instance.coordinates is None:
        raise InputError(
            f"cannot write {name}: GeoJSON needs coordinates, and this instance has only a distance matrix; "
            ".png and .html can draw it schematically"
        )
    return extension

"""One round: damage a sample, read it, and see whether it ends in an instance or a clear error."""

import warnings
from pathlib import Path
from random import Random
from typing import Any

from corc_client.api.checking import check
from corc_client.inputs import read_instance, stated_cost
from corc_client.inputs.events import read_events
from corc_core.errors import InputError
from scripts.fuzz.mutations import damaged_bytes, damaged_json, damaged_workbook
from scripts.fuzz.samples import Sample

DAMAGE = {".json": damaged_json, ".xlsx": damaged_workbook, ".ods": damaged_workbook}
LONGEST_MESSAGE = 20_000


def lay_out(sample: Sample, folder: Path, random: Random | None) -> None:
    """Writes its files, of which one is damaged unless there is no `random`."""
    files = dict(sample.files.values())
    if random:
        name = sample.files[random.choice(sample.victims)][0]
        files[name] = DAMAGE.get(Path(name).suffix, damaged_bytes)(files[name], random)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def is_accepted(sample: Sample, folder: Path) -> bool:
    """Raises for anything but a refusal that is short, says which file or option is meant, and is not for memory."""
    paths: dict[str, Any] = {key: folder / name for key, (name, _) in sample.files.items()}
    plan, events = paths.pop("plan", None), paths.pop("events", None)
    try:
        with warnings.catch_warnings(action="error"):
            instance = read_instance(**paths, **sample.options, warn=lambda warning: None)
            instance.problem  # noqa: B018  # An instance that cannot be lowered was wrongly accepted.
            if events:
                read_events(events, instance, {"warn": lambda warning: None})
            if plan:
                stated_cost(plan)
                check(instance, plan)
    except InputError as error:
        message = str(error)
        if (
            len(message) > LONGEST_MESSAGE
            or "enough memory" in message
            or not (str(folder) in message or "--" in message)
        ):
            raise
        return False
    return True

"""Everything that the dispatcher can do to a day. Each edit makes one revision."""

import json
from dataclasses import replace
from typing import Literal

from pydantic import Field

from corc_core.errors import InputError
from corc_web.bodies import Body
from corc_web.days.day import Day
from corc_web.days.events import list_undo_events
from corc_web.days.plan_edits import Accept, Mark, Move, OffTheRoad, Search, SetTime, Told
from corc_web.days.revisions import Revision
from corc_web.days.table_edits import AddRow, DeleteRow, Edit, Lock, Place, Rename, SetCell, SetOptions, SetRole


class Undo(Edit):
    """Restores the tables and the plan, and reverses the revision's own events. Other clients' events stay."""

    kind: Literal["undo"]

    def apply(self, day: Day) -> Day:
        if not day.revision.before:
            raise InputError("there is nothing to undo")
        revision = Revision(**json.loads(day.caller.client.get_day_revision(day.id, day.revision.before)))
        restored = (
            replace(day, revision=revision) if revision.plan == day.revision.plan else day.with_revision(revision)
        )
        return restored.with_events(list(list_undo_events(day.log, day.revision.event_ids)), is_undoable=False)


TableEdit = SetCell | AddRow | DeleteRow | SetRole | SetOptions
AnyEdit = TableEdit | Rename | Lock | Place | Mark | Move | Accept | SetTime | OffTheRoad | Search | Told | Undo


class EditRequest(Body):
    seen: int = Field(description="The revision that the edit was made on.")
    edit: AnyEdit = Field(discriminator="kind")

"""Protobuf drops a field that it does not know. In a job, that field may be a rule."""

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from corc_core.errors import InputError


def refuse_unknown_fields(message: Message) -> None:
    """At any depth."""
    if unknown := UnknownFieldSet(message):
        raise InputError(
            f"this server does not know field {unknown[0].field_number} of {message.DESCRIPTOR.name}, "
            "which is from a newer CoRC; upgrade the server"
        )
    for field, value in message.ListFields():
        if field.message_type and not field.message_type.GetOptions().map_entry:
            for inner in [value] if isinstance(value, Message) else value:
                refuse_unknown_fields(inner)
